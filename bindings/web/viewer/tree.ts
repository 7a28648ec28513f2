// The product tree, with a box to show or hide each branch.

import type { Structure } from "../ts/index.js";
import { byId, make } from "./dom.js";

/** Rows are made when their branch opens, and this many at a time: a model may have a million. */
const PAGE_ROWS = 200;
/** Branches start open for as long as the tree has fewer rows than this. */
const OPEN_ROWS = 40;

interface Branch {
  name: string;
  parent: Branch | undefined;
  children: Branch[];
  /** A leaf's index among the instances. */
  instance?: number;
  /** The leaves at and under it, and how many of them are shown. */
  leaves: number;
  shown: number;
  row?: { element: HTMLElement; box: HTMLInputElement; open?: () => void };
}

export class Tree {
  readonly #root = branchOf("", undefined);
  readonly #leaves: Branch[];
  readonly #withRows: Branch[] = [];
  readonly #onChange: ((instances: number[], isVisible: boolean) => void) | undefined;
  #marked: HTMLElement | undefined;

  /** Without `onChange` there is no picture, so nothing can be hidden. */
  constructor({ assemblies, instances }: Structure, onChange?: (instances: number[], isVisible: boolean) => void) {
    this.#onChange = onChange;
    const branches: Branch[] = [];
    const holder = (assembly: number | null): Branch => (assembly === null ? this.#root : branches[assembly]);
    for (const { name, parent } of assemblies) branches.push(branchOf(name || "Assembly", holder(parent)));
    this.#leaves = instances.map(({ name, assembly }, instance) => {
      const leaf = Object.assign(branchOf(name || `Instance ${instance}`, holder(assembly)), { instance });
      for (const branch of lineage(leaf)) branch.shown = branch.leaves += 1;
      return leaf;
    });
    const list = byId("tree", HTMLUListElement);
    list.replaceChildren();
    this.#addPage(list, this.#root, 0);
    // Opening adds to the array, so this goes level by level.
    for (const branch of this.#withRows) {
      if (this.#withRows.length + branch.children.length <= OPEN_ROWS || branch.parent === this.#root) {
        if (this.#withRows.length < OPEN_ROWS) branch.row?.open?.();
      }
    }
    byId("show-all", HTMLElement).onclick = () => this.showAll();
    this.#tickBoxes();
  }

  hide(instance: number): void {
    this.#setVisible(this.#leaves[instance], false);
  }

  showAll(): void {
    this.#setVisible(this.#root, true);
  }

  /** Opens the way to an instance, and marks its row or the nearest above that is listed. */
  mark(instance: number | undefined): void {
    this.#marked?.removeAttribute("aria-current");
    this.#marked = undefined;
    for (const branch of instance === undefined ? [] : lineage(this.#leaves[instance]).reverse()) {
      branch.row?.open?.();
      this.#marked = branch.row?.element ?? this.#marked;
    }
    this.#marked?.setAttribute("aria-current", "true");
    this.#marked?.scrollIntoView({ block: "nearest" });
  }

  #setVisible(top: Branch, isVisible: boolean): void {
    const [under, instances] = [[top], [] as number[]];
    const change = (isVisible ? top.leaves : 0) - top.shown;
    for (const branch of under) {
      branch.children.forEach((child) => under.push(child));
      branch.shown = isVisible ? branch.leaves : 0;
      if (branch.instance !== undefined) instances.push(branch.instance);
    }
    for (const above of lineage(top).slice(1)) above.shown += change;
    this.#tickBoxes();
    this.#onChange?.(instances, isVisible);
  }

  #tickBoxes(): void {
    this.#withRows.forEach(tick);
    byId("show-all", HTMLElement).hidden = this.#root.shown === this.#root.leaves;
  }

  #addPage(list: HTMLElement, { children }: Pick<Branch, "children">, start: number): void {
    const end = start + PAGE_ROWS;
    list.append(...children.slice(start, end).map((child) => this.#item(child)));
    if (end >= children.length) return;
    const more = make("li", {}, make("button", { className: "more" }, `${children.length - end} more`));
    more.onclick = () => {
      more.remove();
      this.#addPage(list, { children }, end);
    };
    list.append(more);
  }

  #item(branch: Branch): HTMLLIElement {
    const box = make("input", { type: "checkbox", disabled: !this.#onChange });
    box.onchange = () => this.#setVisible(branch, box.checked);
    const label = make("label", { title: branch.name }, box, make("bdi", {}, branch.name));
    const element = make("div", { className: "row" }, label);
    const item = make("li", {}, element);
    branch.row = { element, box };
    this.#withRows.push(branch);
    tick(branch);
    if (branch.children.length === 0) return item;

    const list = make("ul", { hidden: true });
    const arrow = make("button", { ariaLabel: `Parts of ${branch.name}`, ariaExpanded: "false" });
    const setOpen = (isOpen: boolean): void => {
      if (!list.hasChildNodes()) this.#addPage(list, branch, 0);
      [list.hidden, arrow.ariaExpanded] = [!isOpen, String(isOpen)];
    };
    arrow.onclick = () => setOpen(Boolean(list.hidden));
    branch.row.open = () => setOpen(true);
    element.prepend(arrow);
    item.append(list);
    return item;
  }
}

function branchOf(name: string, parent: Branch | undefined): Branch {
  const branch: Branch = { name, parent, children: [], leaves: 0, shown: 0 };
  parent?.children.push(branch);
  return branch;
}

/** A branch and those above it. */
function lineage(branch: Branch): Branch[] {
  const line = [branch];
  for (const { parent } of line) if (parent) line.push(parent);
  return line;
}

function tick({ row, shown, leaves }: Branch): void {
  if (row) Object.assign(row.box, { checked: shown === leaves, indeterminate: shown > 0 && shown < leaves });
}
