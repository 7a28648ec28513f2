// Finding and starting the WebAssembly.

import { DeboorError, messageOf } from "./error.js";
import { install } from "./runtime.js";

export interface InitOptions {
  /** Loads the larger module, which adds mesh files, demos and WebGPU. Older objects lack those. */
  full?: boolean;
  /** The module, if it is not beside the script: `core.wasm`, or `full.wasm` with `full`. */
  wasm?: URL | string | BufferSource | WebAssembly.Module;
}

/** As much of Node as is needed, without an import that bundlers would try to resolve. */
interface NodeGlobals {
  process?: { getBuiltinModule?(name: "fs"): { readFileSync(path: URL | string): BufferSource } };
}

let loaded: "core" | "full" | undefined;
let lastCall: Promise<unknown> = Promise.resolve();

/** Loads the WebAssembly. Await it before anything else; calling it again does no harm. */
export function init(options: InitOptions = {}): Promise<void> {
  const call = lastCall.then(() => load(options));
  lastCall = call.catch(() => undefined);
  return call;
}

async function load({ full, wasm }: InitOptions): Promise<void> {
  const wanted = full ? "full" : "core";
  if (loaded === "full" || loaded === wanted) return;
  // Bundlers find a file only if its name is spelled out.
  const beside = (): URL =>
    full ? new URL("./full.wasm", import.meta.url) : new URL("./core.wasm", import.meta.url);
  try {
    const module = await (full ? import("../native/full.js") : import("../native/core.js"));
    await module.default({ module_or_path: await contentOf(wasm ?? beside()) });
    install(module);
    loaded = wanted;
  } catch (cause) {
    throw new DeboorError("loading", `cannot load ${wanted}.wasm: ${messageOf(cause)}`, { cause });
  }
}

async function contentOf(
  source: NonNullable<InitOptions["wasm"]>,
): Promise<Response | BufferSource | WebAssembly.Module> {
  if (!(source instanceof URL) && typeof source !== "string") return source;
  const files = (globalThis as NodeGlobals).process?.getBuiltinModule?.("fs");
  if (files && !/^(https?|data|blob):/.test(String(source))) {
    return files.readFileSync(String(source).startsWith("file:") ? new URL(source) : source);
  }
  const response = await fetch(source);
  if (!response.ok) throw new Error(`${response.url} answers ${response.status}`);
  return response;
}
