// Finding and starting the WebAssembly.

import { DeboorError, messageOf } from "./error.js";
import { install } from "./runtime.js";

export interface InitOptions {
  /** Loads the larger module, which has WebGPU too. Objects made before it cannot go to a GPU. */
  gpu?: boolean;
  /** The module, if it is not beside the script: `cpu.wasm`, or `gpu.wasm` with `gpu`. */
  wasm?: URL | string | BufferSource | WebAssembly.Module;
}

/** As much of Node as is needed, without an import that bundlers would try to resolve. */
interface NodeGlobals {
  process?: { getBuiltinModule?(name: "fs"): { readFileSync(path: URL | string): BufferSource } };
}

let loaded: "cpu" | "gpu" | undefined;
let lastCall: Promise<unknown> = Promise.resolve();

/** Loads the WebAssembly. Await it before anything else; calling it again does no harm. */
export function init(options: InitOptions = {}): Promise<void> {
  const call = lastCall.then(() => load(options));
  lastCall = call.catch(() => undefined);
  return call;
}

async function load({ gpu, wasm }: InitOptions): Promise<void> {
  const wanted = gpu ? "gpu" : "cpu";
  if (loaded === "gpu" || loaded === wanted) return;
  // Bundlers find a file only if its name is spelled out.
  const beside = () =>
    gpu ? new URL("./gpu.wasm", import.meta.url) : new URL("./cpu.wasm", import.meta.url);
  try {
    const module = await (gpu ? import("../native/gpu.js") : import("../native/cpu.js"));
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
