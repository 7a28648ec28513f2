// A model in a canvas.

import type * as Native from "../native/full.js";
import { count, finite, refuse, text } from "./checks.js";
import { coalesced } from "./coalesce.js";
import { guardedAsync, Handle } from "./runtime.js";
import { magnification, nativeStyle, nativeViewpoint } from "./style.js";
import type { AxisName, Camera, Section, Style, Vector, Viewpoint } from "./style.js";

export type Canvas = HTMLCanvasElement | OffscreenCanvas;

export interface Frame {
  triangleCount: number;
  /** How far they are from the model at most. It is above the style's if they did not fit. */
  pixelError: number;
}

/** The face under a pixel. */
export interface Pick {
  /** An index into the model's `structure.instances`. */
  instance: number;
  /** The index that `Model.shape` takes. */
  shape: number;
  /** In the model's coordinates. With parameters, it is on the exact surface. */
  point: Vector;
  parameters: [number, number] | null;
  /** Whether it is on the cap where a section cuts a solid. */
  isOnCap: boolean;
}

/**
 * A model in a canvas, meshed anew by shaders for each frame.
 *
 * Calls take effect in order, so they need not be awaited one by one, and show at the next `draw`.
 * Places and steps are in the canvas's own pixels, from its top left.
 */
export class View {
  /** The lowest and the highest x, y and z of what is drawn. */
  readonly bounds: [Vector, Vector];
  /** The shapes that are left out or fall short. */
  readonly notes: string[];
  readonly #handle: Handle<Native.View>;
  readonly #canvas: Canvas;
  readonly #draw = coalesced(() => this.#inTurn((view) => view.draw()));
  #style: Style = {};
  #lastCall: Promise<unknown> = Promise.resolve();

  /** @internal */
  constructor(view: Native.View, canvas: Canvas) {
    this.#handle = new Handle(view);
    this.#canvas = canvas;
    this.bounds = vectors(view.bounds());
    this.notes = view.notes();
  }

  /** Fills the canvas at its present size. Calls made while a frame is under way share the next. */
  async draw(): Promise<Frame> {
    return (await this.#draw()) as Frame;
  }

  /** Changes these fields of the style, and keeps the others. */
  setStyle(changes: Style): Promise<void> {
    const copy = { ...changes };
    return this.#inTurn(async (view) => {
      const style = { ...this.#style, ...copy };
      await view.setStyle(nativeStyle(style));
      this.#style = style;
    });
  }

  /** Shows or hides instances, by their indices in the model's `structure`. */
  async setVisible(instances: ArrayLike<number>, isVisible: boolean): Promise<void> {
    if (typeof instances !== "object") refuse("instances", "a list");
    const indices = Uint32Array.from(instances, (index) => count("an instance", index));
    return this.#inTurn((view) => view.setVisible(indices, Boolean(isVisible)));
  }

  /** The section through the middle that takes away the camera's side, for `setStyle`. */
  async sectionAcross(axis: AxisName): Promise<Section> {
    const [point, normal] = vectors(await this.#inTurn((view) => view.sectionAcross(text("axis", axis))));
    return { point, normal };
  }

  async pick(x: number, y: number): Promise<Pick | null> {
    return (await this.#inTurn((view) => view.pick(finite("x", x), finite("y", y)))) as Pick | null;
  }

  async camera(): Promise<Camera> {
    return this.#inTurn((view) => view.camera() as Camera);
  }

  /** Puts the camera in a new place; by default, where it started. */
  async look(viewpoint: Viewpoint = {}): Promise<void> {
    const fields = nativeViewpoint(viewpoint);
    return this.#inTurn((view) => view.look(fields));
  }

  /** Fills the canvas with the model, and keeps the direction of view. */
  frame(): Promise<void> {
    return this.#inTurn((view) => view.frame());
  }

  setOrthographic(isOrthographic: boolean): Promise<void> {
    return this.#inTurn((view) => view.setOrthographic(Boolean(isOrthographic)));
  }

  /** Until `release`, the camera moves about the point of the model at this place. */
  grab(x: number, y: number, purpose: "turn" | "zoom"): Promise<void> {
    return this.#inTurn((view) => view.grab(finite("x", x), finite("y", y), purpose === "zoom"));
  }

  release(): Promise<void> {
    return this.#inTurn((view) => view.release());
  }

  /** Adds to the camera's angles, in degrees. */
  turn(azimuth: number, elevation: number): Promise<void> {
    return this.#inTurn((view) => view.turn(finite("azimuth", azimuth), finite("elevation", elevation)));
  }

  /** Moves the model across the canvas. */
  pan(x: number, y: number): Promise<void> {
    return this.#inTurn((view) => view.pan(finite("x", x), finite("y", y)));
  }

  zoom(factor: number): Promise<void> {
    return this.#inTurn((view) => view.zoom(magnification("factor", factor)));
  }

  /** Gives its memory back once the calls so far are done, instead of when it is garbage. */
  async free(): Promise<void> {
    await (this.#lastCall = this.#lastCall.then(() => this.#handle.free()));
  }

  #inTurn<T>(call: (view: Native.View) => T | Promise<T>): Promise<T> {
    const sized = (): T | Promise<T> => {
      this.#handle.object.resize(this.#canvas.width, this.#canvas.height);
      return call(this.#handle.object);
    };
    const result = this.#lastCall.then(() => guardedAsync(sized));
    this.#lastCall = result.catch(() => undefined);
    return result;
  }
}

function vectors([a, b, c, d, e, f]: Float64Array): [Vector, Vector] {
  return [
    [a, b, c],
    [d, e, f],
  ];
}
