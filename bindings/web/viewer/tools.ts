// The bar of tools over the picture, and the keys of `deboor view` that stand for them.

import type { AxisName, Mode, Section, Style } from "../ts/index.js";
import { byId } from "./dom.js";
import { showError } from "./messages.js";
import type { Stage } from "./stage.js";

const ISO_CURVES = 12;
const PIXEL_ERRORS = { finest: 1 / 64, first: 0.5, coarsest: 64 };
/** A key moves the section by this share of the model. */
const SECTION_STEP = 0.02;

const bar = byId("tools", HTMLFieldSetElement);
const [mode, section] = ["mode", "section"].map((id) => byId(id, HTMLSelectElement));
const [depth, edges, net, iso, orthographic] = ["depth", "edges", "net", "iso", "orthographic"].map((id) =>
  byId(id, HTMLInputElement),
);

/** Puts the tools as a new view starts, and out of use. */
export function resetTools(): void {
  bar.disabled = depth.hidden = edges.checked = true;
  mode.selectedIndex = section.selectedIndex = 0;
  net.checked = iso.checked = orthographic.checked = false;
}

export class Tools {
  readonly keys: Partial<Record<string, () => void>> = {
    e: () => edges.click(),
    n: () => net.click(),
    i: () => iso.click(),
    o: () => orthographic.click(),
    s: () => choose(section, (section.selectedIndex + 1) % section.length),
    ",": () => this.#deepen(-SECTION_STEP),
    ".": () => this.#deepen(SECTION_STEP),
    "[": () => this.#scaleError(0.5),
    "]": () => this.#scaleError(2),
    f: () => this.stage.change("frame"),
    r: () => this.#resetCamera(),
  };
  #pixelError = PIXEL_ERRORS.first;
  /** The section through the middle, which the slider moves along its normal. */
  #middle: Section | undefined;

  constructor(
    private readonly stage: Stage,
    isOrthographic: boolean,
  ) {
    for (let index = 0; index < mode.length; index++) this.keys[index + 1] = () => choose(mode, index);
    orthographic.checked = isOrthographic;
    mode.onchange = () => {
      edges.checked = mode.value === "shaded";
      this.#restyle({ mode: mode.value as Mode, edges: "auto" });
    };
    edges.onchange = () => this.#restyle({ edges: edges.checked ? "all" : "none" });
    net.onchange = () => this.#restyle({ controlNet: net.checked });
    iso.onchange = () => this.#restyle({ isoCurves: iso.checked ? ISO_CURVES : 0 });
    orthographic.onchange = () => stage.change("setOrthographic", orthographic.checked);
    section.onchange = () => void this.#cutAcross(section.value as AxisName | "").catch(showError);
    depth.oninput = () => this.#placeSection();
    byId("frame", HTMLElement).onclick = () => stage.change("frame");
    bar.disabled = false;
  }

  #restyle(changes: Style): void {
    this.stage.change("setStyle", changes);
  }

  #resetCamera(): void {
    this.stage.change("look");
    this.stage.change("setOrthographic", orthographic.checked);
  }

  #scaleError(factor: number): void {
    this.#pixelError = Math.min(Math.max(factor * this.#pixelError, PIXEL_ERRORS.finest), PIXEL_ERRORS.coarsest);
    this.#restyle({ pixelError: this.#pixelError });
  }

  async #cutAcross(axis: AxisName | ""): Promise<void> {
    [depth.hidden, depth.valueAsNumber] = [!axis, 0.5];
    const middle = axis ? await this.stage.session.call("sectionAcross", axis) : undefined;
    if (axis !== section.value) return;
    this.#middle = middle;
    this.#placeSection();
  }

  #deepen(step: number): void {
    depth.valueAsNumber += step;
    this.#placeSection();
  }

  #placeSection(): void {
    if (!this.#middle) return this.#restyle({ section: null });
    const [{ point, normal }, [low, high]] = [this.#middle, this.stage.drawable.bounds];
    const at = (axis: number): number =>
      point[axis] + (depth.valueAsNumber - 0.5) * normal[axis] * (high[axis] - low[axis]);
    this.#restyle({ section: { point: [at(0), at(1), at(2)], normal } });
  }
}

function choose(list: HTMLSelectElement, index: number): void {
  list.selectedIndex = index;
  list.dispatchEvent(new Event("change"));
}
