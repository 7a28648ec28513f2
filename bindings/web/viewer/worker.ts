// A worker that holds one model. The page never waits for it, and ends it to cancel or to free memory.

import { messageOf } from "../ts/error.js";
import { DeboorError, demoModel, Gpu, init, type Model, type Progress, readModel, type View } from "../ts/index.js";
import { type Calls, type Reply, type Request, VIEW_CALLS } from "./protocol.js";

const canvas = new OffscreenCanvas(1, 1);
let model: Model;
let view: View;

const ownCalls: Omit<Calls, (typeof VIEW_CALLS)[number]> = {
  async read(wasm, { name, content }) {
    await init({ full: true, wasm });
    model = content ? readModel(await content.arrayBuffer(), { name, onProgress }) : demoModel(name);
    return { structure: model.structure, notes: model.notes };
  },

  convert(format) {
    const units = format === "stl" && model.structure.metresPerUnit !== null ? "mm" : undefined;
    const notes: string[] = [];
    const bytes = model.export(format, { units, onProgress, onNote: (note) => notes.push(note) });
    return Promise.resolve({ file: new Blob([bytes]), notes });
  },

  async prepare(size) {
    let gpu: Gpu;
    try {
      gpu = await Gpu.request();
    } catch (error) {
      if (error instanceof DeboorError && error.kind === "gpu") return error.message;
      throw error;
    }
    [canvas.width, canvas.height] = size;
    view = await gpu.view(canvas, model);
    return { adapterName: gpu.adapterName, bounds: view.bounds, notes: view.notes };
  },

  resize(size) {
    [canvas.width, canvas.height] = size;
    return Promise.resolve();
  },

  async draw() {
    return { ...(await view.draw()), picture: canvas.transferToImageBitmap() };
  },

  async pick(x, y) {
    const pick = await view.pick(x, y);
    return pick && { ...pick, face: model.shape(pick.shape) };
  },
};

function send(reply: Reply, transfer: Transferable[] = []): void {
  self.postMessage(reply, { transfer });
}

function onProgress(progress: Progress): void {
  send({ progress });
}

async function answer({ id, call, values }: Request): Promise<void> {
  try {
    const owner = (VIEW_CALLS as readonly string[]).includes(call) ? view : ownCalls;
    const result = await (owner as Record<typeof call, (...values: unknown[]) => Promise<unknown>>)[call](...values);
    send({ id, result }, call === "draw" ? [(result as { picture: ImageBitmap }).picture] : []);
  } catch (error) {
    send({ id, error: messageOf(error) });
  }
}

// One at a time, so that no resize comes between a frame and the taking of its picture.
let lastAnswer = Promise.resolve();
self.onmessage = ({ data }: MessageEvent<Request>) => {
  lastAnswer = lastAnswer.then(() => answer(data));
};
