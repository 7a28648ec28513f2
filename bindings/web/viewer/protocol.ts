// What the page and a worker say to each other.

import type { Frame, MeshFormat, Pick as Hit, Progress, Shape, Structure, Vector, View } from "../ts/index.js";

/** A model to read: the content of a file, or without one the demo of that name. */
export interface Source {
  name: string;
  content?: Blob;
}

export type Size = [width: number, height: number];

export interface Contents {
  structure: Structure;
  notes: string[];
}

export interface Drawable {
  adapterName: string;
  bounds: [Vector, Vector];
  notes: string[];
}

export interface Picked extends Hit {
  face: Shape;
}

export const VIEW_CALLS = [
  "camera",
  "frame",
  "grab",
  "look",
  "pan",
  "release",
  "sectionAcross",
  "setOrthographic",
  "setStyle",
  "setVisible",
  "turn",
  "zoom",
] as const satisfies (keyof View)[];

/** `read` comes first, and `prepare` before the calls that need a picture. */
export interface Calls extends Pick<View, (typeof VIEW_CALLS)[number]> {
  read(wasm: WebAssembly.Module, source: Source): Promise<Contents>;
  /** In millimetres if it is STL and the model has a unit, since slicers assume those. */
  convert(format: MeshFormat): Promise<{ file: Blob; notes: string[] }>;
  /** Without WebGPU it answers with the cause. */
  prepare(size: Size): Promise<Drawable | string>;
  resize(size: Size): Promise<void>;
  draw(): Promise<Frame & { picture: ImageBitmap }>;
  pick(x: number, y: number): Promise<Picked | null>;
}

export interface Request {
  id: number;
  call: keyof Calls;
  values: unknown[];
}

export type Reply = { id: number; result: unknown } | { id: number; error: string } | { progress: Progress };
