// Reading models, and turning them into meshes and files.

import type * as Native from "../native/core.js";
import { count, finite, optional, refuse, text } from "./checks.js";
import { guarded, Handle, native, nativeFull } from "./runtime.js";
import type { Assembly, Tessellation } from "./tessellation.js";

export interface Progress {
  /** `reading`, `trimming`, `surveying` or `meshing`. More may come. */
  stage: string;
  done: number;
  total: number;
}

export interface Watched {
  /** Called up to a thousand times a stage. To cancel the work, throw: the call then throws that. */
  onProgress?: (progress: Progress) => void;
}

export interface ReadOptions extends Watched {
  /** The file's name. The format is told from the content, and the extension settles any doubt. */
  name?: string;
}

export type Unit = "m" | "mm" | "cm" | "km" | "µm" | "nm" | "in" | "ft" | "mi" | "mil" | "µin";

export interface MeshOptions extends Watched {
  /** The largest distance to the model, in the result's unit; by default 1/1000 of its diagonal. */
  tolerance?: number;
  /** Also limits how far the normal turns along an edge, in degrees. */
  angle?: number;
  /** The result's unit; by default the model's. */
  units?: Unit;
}

export type MeshFormat = "glb" | "stl" | "obj" | "ply" | "svg" | "csv";

export interface Instance {
  /** Its own name, or else its part's. */
  name: string | null;
  /** An index into `parts`. */
  part: number;
  /** An index into `assemblies`. */
  assembly: number | null;
}

export interface Structure {
  parts: { name: string | null; shapeCount: number }[];
  instances: Instance[];
  assemblies: Assembly[];
  metresPerUnit: number | null;
  unit: Unit | null;
}

export interface Shape {
  name: string | null;
  /** `curve`, `face`, `volume`, `triangles`, or an analytic surface such as `cylinder`. */
  kind: string;
}

/** Parts and the instances that place them, with their exact geometry. */
export class Model {
  /** @internal */
  readonly handle: Handle<Native.Model>;
  #structure: Structure | undefined;

  /** @internal */
  constructor(handle: Handle<Native.Model>) {
    this.handle = handle;
  }

  /** The product tree and the unit. */
  get structure(): Structure {
    return (this.#structure ??= guarded(() => this.handle.object.structure() as Structure));
  }

  /** What was skipped or visibly repaired in reading. */
  get notes(): string[] {
    return guarded(() => this.handle.object.notes());
  }

  /** A face or a curve, by its index in a `Mesh` or a `Pick`. */
  shape(index: number): Shape {
    const shape = guarded(() => this.handle.object.shape(count("index", index)) as Shape | null);
    return shape ?? refuse("index", "that of a shape");
  }

  /** A mesh for each part. Solids come out closed. */
  tessellate(options: MeshOptions = {}): Tessellation {
    return this.#meshed(this.handle.object, options, (meshes) => meshes.tessellation() as Tessellation);
  }

  /**
   * The bytes of a mesh file. Notes on shapes that are left out or fall short go to `onNote`.
   * It needs `init({ full: true })`.
   */
  export(format: MeshFormat, options: MeshOptions & { onNote?: (note: string) => void } = {}): Uint8Array<ArrayBuffer> {
    const { meshFile } = nativeFull();
    return this.#meshed(this.handle.argument, options, (meshes) => {
      const file = meshFile(meshes, text("format", format));
      meshes.notes().forEach((note) => options.onNote?.(note));
      return file as Uint8Array<ArrayBuffer>;
    });
  }

  /** Gives its memory back now, instead of when it is garbage. */
  free(): void {
    this.handle.free();
  }

  #meshed<T>(model: Native.Model, options: MeshOptions, use: (meshes: Native.Meshes) => T): T {
    const wanted = {
      tolerance: optional(finite, "tolerance", options.tolerance),
      angle: optional(finite, "angle", options.angle),
      units: optional(text, "units", options.units),
    };
    const meshes = new Handle(watched(options, (watcher) => model.tessellate(wanted, watcher)));
    try {
      return guarded(() => use(meshes.object));
    } finally {
      meshes.free();
    }
  }
}

/** Reads STEP, IGES, geomdl JSON, free-form OBJ, .g2 or Bezier patches, also gzipped or zipped. */
export function readModel(bytes: ArrayBuffer | ArrayBufferView, options: ReadOptions = {}): Model {
  const [content, name] = [bytesOf(bytes), optional(text, "name", options.name) ?? ""];
  return new Model(new Handle(watched(options, (watcher) => native().Model.read(content, name, watcher))));
}

/** The names of the built-in models. They need `init({ full: true })`. */
export function demoNames(): string[] {
  return guarded(() => nativeFull().demoNames());
}

export function demoModel(name: string): Model {
  const model = guarded(() => nativeFull().demoModel(text("name", name)));
  return new Model(new Handle(model ?? refuse("name", `one of ${demoNames().join(", ")}`)));
}

function bytesOf(data: unknown): Uint8Array {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  return data instanceof ArrayBuffer ? new Uint8Array(data) : refuse("bytes", "an ArrayBuffer or a view of one");
}

type Watcher = (stage: string, done: number, total: number) => boolean;

/** What `onProgress` throws waits here until the work has been wound up. */
function watched<T>({ onProgress }: Watched, work: (watcher?: Watcher) => T): T {
  const thrown: unknown[] = [];
  const watcher: Watcher = (stage, done, total) => {
    try {
      onProgress?.({ stage, done, total });
    } catch (error) {
      thrown.push(error);
    }
    return thrown.length === 0;
  };
  try {
    return guarded(() => work(onProgress && watcher));
  } catch (error) {
    throw thrown.length > 0 ? thrown[0] : error;
  }
}
