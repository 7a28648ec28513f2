// What to evaluate and where: the request that the CPU and the GPU both answer.

import { counts, doubles, optional, refuse, text } from "./checks.js";

export type Floats = Float32Array | Float64Array;

/** A number for each parameter axis, or one for all. */
export type PerAxis = number | readonly number[];

/**
 * A row of the result has the position or the `derivative`, and then the tangents, the normal and
 * the curvature, if they are asked for.
 */
export interface EvaluateOptions<Out extends Floats = Floats> {
  /** The order of the partial derivative along each axis that takes the position's place. */
  derivative?: PerAxis;
  /** Adds a unit tangent for each axis. */
  tangents?: boolean;
  /** Adds the unit normal of a curve or a surface. */
  normals?: boolean;
  /** Adds a curve's curvature, or a surface's Gaussian and mean curvature. */
  curvature?: boolean;
  /** What happens to a parameter outside the domain. By default it is an error. */
  outside?: "error" | "clamp" | "extend" | "wrap" | "nan";
  /** Which piece answers on a knot. By default the right one. */
  side?: "left" | "right";
  /** An array of exactly the result's length, to fill in place of a new one. */
  out?: Out;
}

/** @internal */
export interface Query extends Required<Omit<EvaluateOptions, "out">> {
  parameters?: Floats;
  grid?: number[];
  isF32: boolean;
  out: Floats | undefined;
}

/** @internal */
export function atPoints(parameters: unknown, axes: number, options: EvaluateOptions, isF32?: boolean): Query {
  const floats = parameters instanceof Float32Array ? parameters : doubles("parameters", parameters);
  return { ...query(axes, options, isF32 ?? floats instanceof Float32Array), parameters: floats };
}

/** @internal */
export function onGrid(sizes: PerAxis, axes: number, options: EvaluateOptions, isF32: boolean): Query {
  return { ...query(axes, options, isF32), grid: counts("sizes", sizes, axes) };
}

function query(axes: number, options: EvaluateOptions, isF32: boolean): Query {
  const { out, derivative = 0 } = options;
  if (out !== undefined && !(out instanceof Float32Array || out instanceof Float64Array)) {
    refuse("out", "a Float32Array or a Float64Array");
  }
  // One number for all axes would be a mixed derivative, which nobody means by it.
  if (axes > 1 && typeof derivative === "number" && derivative !== 0) {
    refuse("derivative", `a list of ${axes} orders`);
  }
  return {
    derivative: counts("derivative", derivative, axes),
    tangents: Boolean(options.tangents),
    normals: Boolean(options.normals),
    curvature: Boolean(options.curvature),
    outside: (optional(text, "outside", options.outside) ?? "error") as Query["outside"],
    side: (optional(text, "side", options.side) ?? "right") as Query["side"],
    isF32: out ? out instanceof Float32Array : isF32,
    out,
  };
}
