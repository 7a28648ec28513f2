// The page's end of a worker.

import type { Progress } from "../ts/index.js";
import type { Calls, Contents, Reply, Request, Source } from "./protocol.js";

/** What calls fail with once their session has been closed. It is nothing to tell the user. */
export class Closed extends Error {}

interface Waiter {
  resolve: (result: unknown) => void;
  reject: (error: Error) => void;
}

const workerUrl = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
let wasm: Promise<WebAssembly.Module> | undefined;

async function compileWasm(): Promise<WebAssembly.Module> {
  const packed = await (await fetch(`data:application/gzip;base64,${PACKED_WASM}`)).blob();
  const unpacked = packed.stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
}

/** Each model has a worker of its own, so the last one stays alive whatever the next one does. */
export class Session {
  readonly #worker = new Worker(workerUrl);
  readonly #waiters = new Map<number, Waiter>();
  #nextId = 0;
  #end: Error | undefined;

  constructor(onProgress: (progress: Progress) => void) {
    this.#worker.onerror = (event) => this.close(new Error(event.message || "the browser ended the worker"));
    this.#worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if (this.#end) return;
      if ("progress" in data) return onProgress(data.progress);
      const waiter = this.#waiters.get(data.id);
      this.#waiters.delete(data.id);
      if ("error" in data) waiter?.reject(new Error(data.error));
      else waiter?.resolve(data.result);
    };
  }

  async read(source: Source): Promise<Contents> {
    return this.call("read", await (wasm ??= compileWasm()), source);
  }

  call<K extends keyof Calls>(call: K, ...values: Parameters<Calls[K]>): ReturnType<Calls[K]> {
    const request: Request = { id: this.#nextId++, call, values };
    return new Promise<unknown>((resolve, reject) => {
      if (this.#end) return reject(this.#end);
      this.#waiters.set(request.id, { resolve, reject });
      this.#worker.postMessage(request);
    }) as ReturnType<Calls[K]>;
  }

  close(cause: Error = new Closed()): void {
    const end = (this.#end ??= cause);
    this.#worker.terminate();
    this.#waiters.forEach(({ reject }) => reject(end));
    this.#waiters.clear();
  }
}
