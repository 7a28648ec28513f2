// The model on show: its picture, its tools and its tree.

import { byId } from "./dom.js";
import { showError, showNotes, showPicked, showSummary } from "./messages.js";
import type { Contents, Picked, Source } from "./protocol.js";
import type { Session } from "./session.js";
import { canvasSize, clearStage, present, Stage } from "./stage.js";
import { resetTools, Tools } from "./tools.js";
import { Tree } from "./tree.js";

export interface Exhibit {
  source: Source;
  /** Does what a key stands for, and tells whether it stands for anything. */
  press(key: string): boolean;
  addNotes(notes: string[]): void;
  close(): void;
}

/** Draws a session's model, and only then gives it the page: until that, `last` stays as it is. */
export async function exhibit(session: Session, source: Source, contents: Contents, last?: Exhibit): Promise<Exhibit> {
  const { structure } = contents;
  const drawable = await session.call("prepare", canvasSize());
  const hasGpu = typeof drawable !== "string";
  const first = hasGpu && { drawable, camera: await session.call("camera"), frame: await session.call("draw") };

  last?.close();
  resetTools();
  const notes = [...contents.notes, ...(hasGpu ? drawable.notes : [])];
  showNotes(notes);
  showSummary(structure);
  showPicked(null, structure);
  byId("no-gpu", HTMLElement).hidden = hasGpu;
  byId("no-gpu-cause", HTMLElement).textContent = hasGpu ? "" : drawable;
  const addNotes = (more: string[]): void => showNotes([...notes, ...more]);
  if (!first) {
    clearStage();
    new Tree(structure);
    session.close();
    return { source, addNotes, press: () => false, close: () => undefined };
  }

  present(first.frame, first.drawable);
  const select = (picked: Picked | null): void => {
    showPicked(picked, structure);
    tree.mark(picked?.instance);
  };
  const stage = new Stage(session, first.drawable, select);
  const tree = new Tree(structure, (instances, isVisible) => stage.change("setVisible", instances, isVisible));
  const keys: Tools["keys"] = {
    ...new Tools(stage, first.camera.orthographic).keys,
    h: () => void stage.pickAtCursor().then((picked) => picked && tree.hide(picked.instance), showError),
    u: () => tree.showAll(),
    escape: () => select(null),
  };
  return {
    source,
    addNotes,
    press(key) {
      keys[key]?.();
      return key in keys;
    },
    close() {
      stage.close();
      session.close();
    },
  };
}
