// The page: where models come from, and the one piece of long work that it does at a time.

import type { MeshFormat } from "../ts/index.js";
import { byId, make } from "./dom.js";
import { exhibit, type Exhibit } from "./exhibit.js";
import { clearError, showError, showWork } from "./messages.js";
import type { Source } from "./protocol.js";
import { Closed, Session } from "./session.js";

const BRACKET: Source = { name: "bracket.step", content: new Blob([BRACKET_STEP]) };
const FORMATS = ["glb", "stl"] as const;
/** How long the browser gets to start a download before its bytes are let go. */
const DOWNLOAD_MILLISECONDS = 60_000;

let shown: Exhibit | undefined;
/** The session that is reading or converting. */
let busy: Session | undefined;

function setState(state: "loading" | "drawn" | "error"): void {
  document.body.dataset.state = state;
  for (const id of FORMATS) byId(id, HTMLButtonElement).disabled = !shown || state === "loading";
}

/** Runs a job in a new worker, in place of any other. A job that succeeds closes or keeps its session. */
async function work(subject: string, job: (session: Session) => Promise<void>): Promise<void> {
  busy?.close();
  const session = (busy = new Session((progress) => showWork(subject, progress)));
  clearError();
  setState("loading");
  showWork(subject, { stage: "opening", done: 0, total: 0 });
  let hasFailed = false;
  try {
    await job(session);
  } catch (error) {
    session.close();
    hasFailed = !(error instanceof Closed && shown);
    if (busy === session) showError(error, subject);
  }
  if (busy !== session) return;
  busy = undefined;
  showWork(subject);
  setState(hasFailed ? "error" : "drawn");
}

function open(name: string, file?: Blob): void {
  void work(name, async (session) => {
    // A copy, since a download reads it again and the file may have changed by then.
    const source = { name, content: file && (await new Response(file.stream()).blob()) };
    const contents = await session.read(source);
    showWork(name, { stage: "drawing", done: 0, total: 0 });
    shown = await exhibit(session, source, contents, shown);
    byId("name", HTMLElement).textContent = name;
    document.title = `${name} - deboor`;
  });
}

/** It has a worker of its own, so the picture stays alive and the work can be cancelled. */
function download(model: Exhibit, format: MeshFormat): void {
  const name = `${model.source.name.replace(/(\.[^.]+)?(\.gz|\.zip)?$/i, "") || "model"}.${format}`;
  void work(name, async (session) => {
    await session.read(model.source);
    const { file, notes } = await session.call("convert", format);
    session.close();
    model.addNotes(notes);
    const href = URL.createObjectURL(file);
    make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MILLISECONDS);
  });
}

function acceptFiles(): void {
  const input = byId("file", HTMLInputElement);
  input.onchange = () => {
    const file = input.files?.[0];
    if (file) open(file.name, file);
    // Or choosing the same file again, once it has been saved anew, would do nothing.
    input.value = "";
  };
  const hover = (event: DragEvent, isOver: boolean): void => {
    event.preventDefault();
    document.body.classList.toggle("dropping", isOver && Boolean(event.dataTransfer?.types.includes("Files")));
  };
  addEventListener("dragover", (event) => hover(event, true));
  addEventListener("dragleave", (event) => hover(event, event.relatedTarget !== null));
  addEventListener("drop", (event) => {
    hover(event, false);
    const file = event.dataTransfer?.files[0];
    if (file) open(file.name, file);
  });
}

function offerDemos(): void {
  const list = byId("demo", HTMLSelectElement);
  list.append(...[BRACKET.name, ...DEMO_NAMES].map((name) => make("option", { value: name }, name)));
  list.onchange = () => {
    open(list.value, list.value === BRACKET.name ? BRACKET.content : undefined);
    list.value = "";
    list.blur();
  };
}

addEventListener("keydown", (event) => {
  // Some layouts type brackets with AltGr, which Windows reports as Control and Alt.
  const isShortcut = event.metaKey || event.ctrlKey !== event.altKey;
  if (!isShortcut && shown?.press(event.key.toLowerCase())) event.preventDefault();
});
byId("cancel", HTMLElement).onclick = () => busy?.close();
for (const format of FORMATS) byId(format, HTMLElement).onclick = () => shown && download(shown, format);
acceptFiles();
offerDemos();
open(BRACKET.name, BRACKET.content);
