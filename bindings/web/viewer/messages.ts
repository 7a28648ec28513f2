// What the page tells: errors, progress, notes and the face that was clicked.

import { messageOf } from "../ts/error.js";
import type { Progress, Structure } from "../ts/index.js";
import { byId, counted, make } from "./dom.js";
import type { Picked } from "./protocol.js";
import { Closed } from "./session.js";

const error = byId("error", HTMLElement);
const progress = byId("progress", HTMLProgressElement);

byId("dismiss", HTMLElement).onclick = clearError;

export function showError(cause: unknown, subject?: string): void {
  if (cause instanceof Closed) return;
  byId("error-text", HTMLElement).textContent = (subject ? `${subject}: ` : "") + messageOf(cause);
  error.hidden = false;
}

export function clearError(): void {
  error.hidden = true;
}

/** With no total, the bar only shows that work goes on. With no progress, it goes away. */
export function showWork(subject: string, work?: Progress): void {
  byId("work", HTMLElement).hidden = !work;
  byId("work-text", HTMLElement).textContent = work ? `${subject}: ${work.stage}` : "";
  if (work?.total) progress.value = work.done / work.total;
  else progress.removeAttribute("value");
}

export function showNotes(notes: string[]): void {
  const [details, distinct] = [byId("notes", HTMLDetailsElement), [...new Set(notes)]];
  details.hidden = distinct.length === 0;
  details.children[0].textContent = `${counted(distinct.length, "note")} on this file`;
  details.children[1].replaceChildren(...distinct.map((note) => make("li", {}, note)));
}

export function showSummary({ instances, parts, unit }: Structure): void {
  const shapes = instances.reduce((sum, { part }) => sum + parts[part].shapeCount, 0);
  const placed = instances.length === parts.length ? [] : [counted(instances.length, "instance")];
  const facts = [counted(parts.length, "part"), ...placed, counted(shapes, "shape"), ...(unit ? [`in ${unit}`] : [])];
  byId("summary", HTMLElement).textContent = facts.join(", ");
}

export function showPicked(picked: Picked | null, structure: Structure): void {
  const output = byId("picked", HTMLOutputElement);
  output.hidden = !picked;
  output.value = picked ? describe(picked, structure) : "";
}

function describe({ instance, shape, face, isOnCap, point, parameters }: Picked, structure: Structure): string {
  const listed = (numbers: number[]): string => numbers.map((x) => Number(x.toPrecision(6))).join(", ");
  const owner = structure.instances[instance].name || `Instance ${instance}`;
  const what = isOnCap ? "section" : `shape ${shape}${face.name ? ` "${face.name}"` : ""} (${face.kind})`;
  const place = `At ${listed(point)}${structure.unit ? ` ${structure.unit}` : ""}`;
  return `${owner}: ${what}\n${place}${parameters ? `; parameters ${listed(parameters)}` : ""}`;
}
