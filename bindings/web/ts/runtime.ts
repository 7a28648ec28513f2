// The WebAssembly module in use, and calls into it.

import type * as Core from "../native/core.js";
import type * as Full from "../native/full.js";
import { DeboorError, type ErrorKind } from "./error.js";

/** The full module has all that the other has. */
type Module = Pick<typeof Core, "Model" | "Spline" | "reportPanics">;

let current: Module | undefined;
/** Why the module can no longer be trusted. */
let breakdown: DeboorError | undefined;
/** A call that traps after an await never settles by itself. */
const pending = new Set<(error: DeboorError) => void>();

export function install(module: Module): void {
  module.reportPanics((message: string) => breakDown(`this is a fault in deboor: ${message}`));
  current = module;
}

export function native(): Module {
  if (!current) throw new DeboorError("loading", "call `await init()` first");
  return current;
}

export function nativeFull(): typeof Full {
  if (current && "Gpu" in current) return current as typeof Full;
  throw new DeboorError("loading", "call `await init({ full: true })` first");
}

function breakDown(cause: string): DeboorError {
  const advice = "reload the page, or start a new worker or process";
  const error = (breakdown ??= new DeboorError("internal", `${cause}; ${advice}`));
  pending.forEach((reject) => reject(error));
  return error;
}

function translated(thrown: unknown): unknown {
  if (Array.isArray(thrown)) return new DeboorError(...(thrown as [ErrorKind, string]));
  // A trap that no panic came before is an allocation that failed.
  if (thrown instanceof WebAssembly.RuntimeError) return breakDown("WebAssembly ran out of memory");
  return thrown;
}

/** Calls into the module, and throws what goes wrong there as a `DeboorError`. */
export function guarded<T>(call: () => T): T {
  if (breakdown) throw breakdown;
  try {
    return call();
  } catch (thrown) {
    throw translated(thrown);
  }
}

export async function guardedAsync<T>(call: () => T | Promise<T>): Promise<T> {
  let fail!: (error: DeboorError) => void;
  const failure = new Promise<never>((_, reject) => pending.add((fail = reject)));
  failure.catch(() => undefined);
  try {
    return await Promise.race([guarded(call), failure]);
  } catch (thrown) {
    throw translated(thrown);
  } finally {
    pending.delete(fail);
  }
}

/** An object in the module's memory. */
export class Handle<T extends { free(): void }> {
  #object: T | undefined;
  #loans = 0;
  readonly #module: Module | undefined;

  /** One that another object has made is in that one's module. */
  constructor(object: T, maker?: Handle<{ free(): void }>) {
    this.#object = object;
    this.#module = maker ? maker.#module : current;
  }

  get object(): T {
    if (!this.#object) throw new DeboorError("argument", "this object has been freed");
    return this.#object;
  }

  /** The object, for a function of the module now in use. */
  get argument(): T {
    if (this.#module === current) return this.object;
    throw new DeboorError("argument", "this object is older than `init({ full: true })`: make it again");
  }

  /** Lends the object to work on the GPU, which `free` then waits for. */
  async lend<R>(work: (object: T) => Promise<R>): Promise<R> {
    const object = this.argument;
    this.#loans += 1;
    try {
      return await guardedAsync(() => work(object));
    } finally {
      this.#loans -= 1;
      if (!this.#object) this.#dispose(object);
    }
  }

  free(): void {
    if (this.#object) this.#dispose(this.#object);
    this.#object = undefined;
  }

  #dispose(object: T): void {
    if (this.#loans === 0 && !breakdown) object.free();
  }
}
