// Mouse, touch and keys for a view's camera.

import type { View } from "./view.js";

/** What the controls need of a view, which may be one in a worker. */
export type Navigable = Pick<View, "grab" | "release" | "turn" | "pan" | "zoom">;

export interface ControlsOptions {
  /** The camera has moved, so the view needs drawing. */
  onMove: () => void;
  /** A click or a tap, in the canvas's pixels. */
  onClick?: (x: number, y: number) => void;
  /** By default, errors are left unhandled. */
  onError?: (error: unknown) => void;
}

type Events = HTMLElementEventMap;

interface Point {
  x: number;
  y: number;
}

/** The turn in degrees for a drag from the top of the canvas to the bottom, and for an arrow key. */
const DRAG_TURN = 180;
const KEY_TURN = 15;
/** The zoom for a notch of the wheel, and what counts as one in pixels, lines and pages. */
const NOTCH = 1.2;
const NOTCH_SIZES = [100, 3, 1];
/** A touchpad's pinch comes as a wheel with the control key, in much smaller steps. */
const PINCH_NOTCH_PIXELS = 18;
/** A press that moves no further than this, in CSS pixels, is a click. A finger is less steady. */
const CLICK_PIXELS = { mouse: 3, touch: 10 };

const KEYS: Partial<Record<string, (view: Navigable) => Promise<void>>> = {
  ArrowLeft: (view) => view.turn(KEY_TURN, 0),
  ArrowRight: (view) => view.turn(-KEY_TURN, 0),
  ArrowUp: (view) => view.turn(0, -KEY_TURN),
  ArrowDown: (view) => view.turn(0, KEY_TURN),
  "+": (view) => view.zoom(NOTCH),
  "=": (view) => view.zoom(NOTCH),
  "-": (view) => view.zoom(1 / NOTCH),
};

/**
 * A drag orbits about the point under it, and with the right or middle button or Shift it pans. The
 * wheel zooms, and two fingers pan and zoom. With the focus, the arrows orbit, and + and - zoom.
 *
 * @returns A function that takes the controls off again.
 */
export function attachControls(canvas: HTMLCanvasElement, view: Navigable, options: ControlsOptions): () => void {
  const gestures = new Gestures(canvas, view, options);
  const ending = new AbortController();
  const on = <K extends keyof Events>(type: K, listener: (event: Events[K]) => void): void =>
    canvas.addEventListener(type, listener, { signal: ending.signal, passive: false });
  on("pointerdown", (event) => gestures.press(event));
  on("pointermove", (event) => gestures.move(event));
  on("pointerup", (event) => gestures.lift(event));
  on("pointercancel", (event) => gestures.lift(event));
  on("wheel", (event) => gestures.wheel(event));
  on("keydown", (event) => gestures.key(event));
  on("contextmenu", (event) => event.preventDefault());
  canvas.style.touchAction = "none";
  canvas.tabIndex = Math.max(canvas.tabIndex, 0);
  return () => ending.abort();
}

/** Where an event is, in the canvas's own pixels. */
export function placeIn(canvas: HTMLCanvasElement, event: MouseEvent): Point {
  const box = canvas.getBoundingClientRect();
  return {
    x: ((event.clientX - box.left) * canvas.width) / box.width,
    y: ((event.clientY - box.top) * canvas.height) / box.height,
  };
}

class Gestures {
  readonly #pointers = new Map<number, Point>();
  /** Where a press began, for as long as it may still be a click. */
  #click: Point | undefined;
  /** Where the wheel last found its pivot. Looking again takes a frame. */
  #wheelPivot: Point | undefined;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly view: Navigable,
    private readonly options: ControlsOptions,
  ) {}

  press(event: PointerEvent): void {
    this.canvas.setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, placeIn(this.canvas, event));
    const isAlone = this.#pointers.size === 1;
    this.#click = isAlone && event.button === 0 ? { x: event.clientX, y: event.clientY } : undefined;
    this.#wheelPivot = undefined;
    const { x, y } = this.#middle();
    this.#send(this.view.grab(x, y, isAlone ? "turn" : "zoom"));
  }

  move(event: PointerEvent): void {
    if (!this.#pointers.has(event.pointerId)) return;
    const slack = CLICK_PIXELS[event.pointerType === "mouse" ? "mouse" : "touch"];
    if (this.#click && distance(this.#click, { x: event.clientX, y: event.clientY }) <= slack) return;
    this.#click = undefined;
    const [from, oldSpread] = [this.#middle(), this.#spread()];
    this.#pointers.set(event.pointerId, placeIn(this.canvas, event));
    const [to, spread] = [this.#middle(), this.#spread()];
    const [x, y] = [to.x - from.x, to.y - from.y];
    if (this.#pointers.size === 1 && event.buttons === 1 && !event.shiftKey) {
      const degrees = DRAG_TURN / this.canvas.height;
      this.#send(this.view.turn(-degrees * x, degrees * y));
    } else {
      this.#send(this.view.pan(x, y));
      if (oldSpread > 0 && spread > 0) this.#send(this.view.zoom(spread / oldSpread));
    }
    this.options.onMove();
  }

  lift(event: PointerEvent): void {
    const place = this.#pointers.get(event.pointerId);
    this.#pointers.delete(event.pointerId);
    if (place && this.#click && event.type === "pointerup") this.options.onClick?.(place.x, place.y);
    this.#click = undefined;
  }

  wheel(event: WheelEvent): void {
    event.preventDefault();
    const place = placeIn(this.canvas, event);
    if (!this.#wheelPivot || distance(this.#wheelPivot, place) > 0) {
      this.#send(this.view.grab(place.x, place.y, "zoom"));
    }
    this.#wheelPivot = place;
    const isPinch = event.ctrlKey && event.deltaMode === 0 && Math.abs(event.deltaY) < NOTCH_SIZES[0];
    const notches = -event.deltaY / (isPinch ? PINCH_NOTCH_PIXELS : NOTCH_SIZES[event.deltaMode]);
    this.#send(this.view.zoom(NOTCH ** notches));
    this.options.onMove();
  }

  key(event: KeyboardEvent): void {
    const action = KEYS[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    this.#wheelPivot = undefined;
    this.#send(this.view.release());
    this.#send(action(this.view));
    this.options.onMove();
  }

  #send(call: Promise<void>): void {
    void call.catch(this.options.onError);
  }

  #middle(): Point {
    const points = [...this.#pointers.values()];
    const mean = (axis: keyof Point): number => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
    return { x: mean("x"), y: mean("y") };
  }

  /** How far apart the first two fingers are. */
  #spread(): number {
    const [a, b] = this.#pointers.values();
    return this.#pointers.size > 1 ? distance(a, b) : 0;
  }
}

function distance(a: Point, b: Point): number {
  return Math.hypot(a.x - b.x, a.y - b.y);
}
