// A WebGPU device, and splines on it.

import type * as Native from "../native/full.js";
import { refuse } from "./checks.js";
import { DeboorError } from "./error.js";
import { Model } from "./model.js";
import { atPoints, type EvaluateOptions, type Floats, onGrid, type PerAxis, type Query } from "./query.js";
import { guarded, guardedAsync, Handle, nativeFull } from "./runtime.js";
import { Spline } from "./spline.js";
import { type Canvas, View } from "./view.js";

/** A device of the package's own. It needs `init({ full: true })`. */
export class Gpu {
  /** What the browser tells of the adapter, for messages and for labelling timings. */
  readonly adapterName: string;
  readonly #gpu: Native.Gpu;

  private constructor(gpu: unknown) {
    this.#gpu = gpu as Native.Gpu;
    this.adapterName = this.#gpu.adapterName();
  }

  /** Without WebGPU, it fails with an error of the kind `gpu`. */
  static async request(): Promise<Gpu> {
    const module = nativeFull();
    // wgpu panics in Node, where it finds neither a window nor a worker.
    if (!("Window" in globalThis || "WorkerGlobalScope" in globalThis)) {
      throw new DeboorError("gpu", "WebGPU needs a browser's page or worker");
    }
    return new Gpu(await guardedAsync(() => module.Gpu.request()));
  }

  async upload(spline: Spline): Promise<GpuSpline> {
    if (!(spline instanceof Spline)) refuse("spline", "a Curve, a Surface or a Volume");
    const uploaded = await spline.handle.lend((own) => this.#gpu.upload(own));
    return new GpuSpline(new Handle(uploaded), spline.domain.length);
  }

  /** Prepares a model, and frames it for the canvas's present size. Then `draw` the view. */
  async view(canvas: Canvas, model: Model): Promise<View> {
    if (!(model instanceof Model)) refuse("model", "a Model");
    if (typeof canvas?.getContext !== "function") refuse("canvas", "a canvas or an OffscreenCanvas");
    const view = new View(await model.handle.lend((own) => nativeFull().View.open(this.#gpu, canvas, own)), canvas);
    await view.look();
    return view;
  }

  /** Gives back all that is on the device. Later calls on it fail. */
  destroy(): void {
    guarded(() => this.#gpu.destroy());
  }
}

/** A spline that shaders evaluate, in f32. The first batch of each kind compiles and checks one. */
export class GpuSpline {
  readonly #handle: Handle<Native.GpuSpline>;
  readonly #axes: number;

  /** @internal */
  constructor(handle: Handle<Native.GpuSpline>, axes: number) {
    this.#handle = handle;
    this.#axes = axes;
  }

  /** As `Spline.evaluate`. Leave the arrays alone until it is done. */
  async evaluate<Out extends Floats = Float32Array>(
    parameters: ArrayLike<number>,
    options: EvaluateOptions<Out> = {},
  ): Promise<Out> {
    return this.#answer(atPoints(parameters, this.#axes, options, true));
  }

  /** As `Spline.evaluateGrid`. */
  async evaluateGrid<Out extends Floats = Float32Array>(
    sizes: PerAxis,
    options: EvaluateOptions<Out> = {},
  ): Promise<Out> {
    return this.#answer(onGrid(sizes, this.#axes, options, true));
  }

  /** Gives its memory back once the batches so far are done, instead of when it is garbage. */
  free(): void {
    this.#handle.free();
  }

  #answer<Out>(query: Query): Promise<Out> {
    return this.#handle.lend((own) => own.evaluate(query) as Promise<Out>);
  }
}
