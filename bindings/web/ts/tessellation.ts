// Meshes as plain data, which can be sent to or from a worker.

/** Red, green and blue from 0 to 1, in sRGB. */
export type Color = [number, number, number];

export interface Material {
  /** Null where the file gives none. */
  color: Color | null;
  opacity: number;
}

/** A range that is drawn with one of an instance's `materials`, as in three.js. */
export interface Group {
  start: number;
  count: number;
  materialIndex: number;
}

/** One part, however often it is placed. */
export interface Mesh {
  name: string | null;
  /** x, y and z of each vertex. Where faces meet, each has its own, with equal positions. */
  positions: Float32Array;
  normals: Float32Array;
  /** Two for each vertex, from 0 to 1 over its surface's domain. */
  uvs: Float32Array;
  /** Three for each triangle, anticlockwise from outside. */
  indices: Uint32Array;
  /** Ranges of `indices`. */
  groups: Group[];
  /** For each triangle, the index that `Model.shape` takes. */
  shapes: Uint32Array;
  /** Two vertices for each segment of the lines where faces meet or end. */
  edges: Uint32Array;
  /** The part's curves: two points for each segment. */
  lines: Float32Array;
  /** Ranges of the points of `lines`. */
  lineGroups: Group[];
}

/** A branch of the product tree. It comes after its parent. */
export interface Assembly {
  name: string | null;
  parent: number | null;
}

export interface MeshInstance {
  name: string | null;
  /** An index into `meshes`. */
  mesh: number;
  /** An index into `assemblies`. */
  assembly: number | null;
  /** From the mesh's coordinates to the model's, column by column. It may mirror. */
  matrix: number[];
  materials: Material[];
}

export interface Tessellation {
  meshes: Mesh[];
  instances: MeshInstance[];
  assemblies: Assembly[];
  metresPerUnit: number | null;
  /** The largest distance to the model. */
  tolerance: number;
  /** Counting each instance. */
  triangleCount: number;
  /** The shapes that are left out or fall short. */
  notes: string[];
}
