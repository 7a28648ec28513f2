// Curves, surfaces and volumes.

import type * as Native from "../native/core.js";
import { count, counts, doubles, optional, refuse } from "./checks.js";
import { Model } from "./model.js";
import { atPoints, type EvaluateOptions, type Floats, onGrid, type PerAxis } from "./query.js";
import { guarded, Handle, native } from "./runtime.js";

export interface ControlPoints {
  /** One point after another, the last axis varying fastest: flat, or an array for each point. */
  points: ArrayLike<number> | readonly ArrayLike<number>[];
  /** The coordinates of a flat point; 3 by default. */
  dimension?: number;
  /** One for each point, and above zero. The points are not multiplied by them. */
  weights?: ArrayLike<number>;
}

export interface CurveDefinition extends ControlPoints {
  degree: number;
  /** As many as points + degree + 1. By default they are clamped and even, from 0 to 1. */
  knots?: ArrayLike<number>;
}

/** A surface or a volume needs `knots` or `sizes`. */
export interface TensorDefinition extends ControlPoints {
  degree: PerAxis;
  /** Those of each axis. */
  knots?: readonly ArrayLike<number>[];
  /** The control points along each axis, for knots that are clamped and even, from 0 to 1. */
  sizes?: PerAxis;
}

interface Axis {
  degree: number;
  knots: Float64Array | undefined;
  size: number;
}

/** What curves, surfaces and volumes share. A spline never changes. */
export abstract class Spline {
  /** The coordinates of a point. */
  readonly dimension: number;
  /** The start and the end of each axis. */
  readonly domain: readonly (readonly [number, number])[];
  /** @internal */
  readonly handle: Handle<Native.Spline>;

  /** @internal */
  protected constructor(definition: ControlPoints, axesFor: (pointCount: number) => Axis[]) {
    const [points, dimension] = flattened(definition);
    const axes = axesFor(Math.ceil(points.length / Math.max(dimension, 1)));
    const weights = optional(doubles, "weights", definition.weights);
    this.handle = new Handle(guarded(() => new (native().Spline)(axes, dimension, points, weights)));
    const ends = this.handle.object.domain();
    this.domain = axes.map((_, axis) => [ends[2 * axis], ends[2 * axis + 1]]);
    this.dimension = dimension;
  }

  /**
   * A row for each parameter, which is one number for each axis. The arithmetic is f64. The result
   * is `out`, or else a `Float32Array` for such parameters and a `Float64Array` for any others.
   */
  evaluate<Out extends Floats>(parameters: ArrayLike<number>, options: EvaluateOptions & { out: Out }): Out;
  evaluate(parameters: Float32Array, options?: EvaluateOptions): Float32Array;
  evaluate(parameters: ArrayLike<number>, options?: EvaluateOptions): Float64Array;
  evaluate(parameters: ArrayLike<number>, options: EvaluateOptions = {}): Floats {
    const query = atPoints(parameters, this.domain.length, options);
    return guarded(() => this.handle.object.evaluate(query) as Floats);
  }

  /** The rows of an even grid over the domain, ends included, the last axis varying fastest. */
  evaluateGrid<Out extends Floats = Float64Array>(sizes: PerAxis, options: EvaluateOptions<Out> = {}): Out {
    const query = onGrid(sizes, this.domain.length, options, false);
    return guarded(() => this.handle.object.evaluate(query) as Out);
  }

  /** A model of this one shape, to tessellate, export or draw. */
  toModel(): Model {
    return new Model(new Handle(guarded(() => this.handle.object.model()), this.handle));
  }

  /** Gives its memory back now, instead of when it is garbage. */
  free(): void {
    this.handle.free();
  }
}

export class Curve extends Spline {
  constructor(definition: CurveDefinition) {
    const degree = count("degree", definition.degree);
    super(definition, (size) => [{ degree, knots: optional(doubles, "knots", definition.knots), size }]);
  }
}

export class Surface extends Spline {
  constructor(definition: TensorDefinition) {
    super(definition, (pointCount) => tensorAxes(definition, 2, pointCount));
  }
}

export class Volume extends Spline {
  constructor(definition: TensorDefinition) {
    super(definition, (pointCount) => tensorAxes(definition, 3, pointCount));
  }
}

function flattened({ points, dimension }: ControlPoints): [Float64Array, number] {
  const given = optional(count, "dimension", dimension);
  if (!Array.isArray(points) || typeof points[0] !== "object") return [doubles("points", points), given ?? 3];
  const rows = Array.from(points, (point) => doubles("a point", point));
  const width = given ?? rows[0].length;
  if (rows.some((row) => row.length !== width)) refuse("every point", `${width} numbers`);
  const flat = new Float64Array(rows.length * width);
  rows.forEach((row, index) => flat.set(row, index * width));
  return [flat, width];
}

function tensorAxes({ degree, knots, sizes }: TensorDefinition, axes: number, pointCount: number): Axis[] {
  const degrees = counts("degree", degree, axes);
  if (knots) {
    if (knots.length !== axes) refuse("knots", `a list of ${axes} arrays`);
    return degrees.map((degree, axis) => ({ degree, knots: doubles("knots", knots[axis]), size: 0 }));
  }
  const along = counts("without knots, sizes", sizes, axes);
  if (along.includes(0) || along.reduce((a, b) => a * b) !== pointCount) {
    refuse("the product of sizes", `the number of points, ${pointCount}`);
  }
  return degrees.map((degree, axis) => ({ degree, knots: undefined, size: along[axis] }));
}
