// The canvas: it shows a session's frames, and passes the user's moves on to its camera.

import { coalesced } from "../ts/coalesce.js";
import { attachControls, type Navigable, placeIn } from "../ts/controls.js";
import { byId, counted } from "./dom.js";
import { showError } from "./messages.js";
import type { Calls, Drawable, Picked, Size } from "./protocol.js";
import type { Session } from "./session.js";

/** Finer screens than this cost fill rate, and show no more. */
const MAX_PIXEL_RATIO = 2;

const canvas = byId("canvas", HTMLCanvasElement);
const status = byId("status", HTMLElement);

export function canvasSize(): Size {
  const ratio = Math.min(devicePixelRatio, MAX_PIXEL_RATIO);
  const pixels = (length: number): number => Math.max(Math.round(length * ratio), 1);
  return [pixels(canvas.clientWidth), pixels(canvas.clientHeight)];
}

export function present({ picture, triangleCount, pixelError }: Awaited<ReturnType<Calls["draw"]>>, on: Drawable): void {
  [canvas.width, canvas.height] = [picture.width, picture.height];
  canvas.getContext("bitmaprenderer")?.transferFromImageBitmap(picture);
  status.textContent = `${counted(triangleCount, "triangle")} within ${pixelError.toFixed(2)} px, by ${on.adapterName}`;
}

export function clearStage(): void {
  canvas.getContext("bitmaprenderer")?.transferFromImageBitmap(null);
  status.textContent = "";
}

export class Stage {
  readonly #ending = new AbortController();
  readonly #draw = coalesced(async () => present(await this.session.call("draw"), this.drawable));
  #size: Size = [canvas.width, canvas.height];
  /** Until the user moves the camera, it goes on framing the model when the window changes. */
  #isFramed = true;
  #cursor: { x: number; y: number } | undefined;
  #framesAwaited = 0;

  /** The canvas has the session's first frame. */
  constructor(
    readonly session: Session,
    readonly drawable: Drawable,
    onPick: (picked: Picked | null) => void,
  ) {
    const { signal } = this.#ending;
    const camera: Navigable = {
      grab: (...values) => session.call("grab", ...values),
      release: () => session.call("release"),
      turn: (...values) => session.call("turn", ...values),
      pan: (...values) => session.call("pan", ...values),
      zoom: (...values) => session.call("zoom", ...values),
    };
    const detach = attachControls(canvas, camera, {
      onMove: () => {
        this.#isFramed = false;
        this.#redraw();
      },
      onClick: (x, y) => void session.call("pick", x, y).then(onPick, showError),
      onError: showError,
    });
    canvas.addEventListener("pointermove", (event) => (this.#cursor = placeIn(canvas, event)), { signal });
    canvas.addEventListener("pointerleave", () => (this.#cursor = undefined), { signal });
    const observer = new ResizeObserver(() => this.#resize());
    observer.observe(canvas);
    signal.addEventListener("abort", () => {
      observer.disconnect();
      detach();
    });
  }

  /** Makes a call that changes the picture, and draws it again. */
  change<K extends keyof Calls>(call: K, ...values: Parameters<Calls[K]>): void {
    this.#isFramed ||= call === "frame" || call === "look";
    this.session.call(call, ...values).catch(showError);
    this.#redraw();
  }

  async pickAtCursor(): Promise<Picked | null> {
    return this.#cursor ? this.session.call("pick", this.#cursor.x, this.#cursor.y) : null;
  }

  close(): void {
    this.#ending.abort();
  }

  #resize(): void {
    const size = canvasSize();
    if (size.join() === this.#size.join()) return;
    this.change("resize", (this.#size = size));
    if (this.#isFramed) this.change("frame");
  }

  #redraw(): void {
    this.#framesAwaited += 1;
    canvas.ariaBusy = "true";
    void this.#draw()
      .catch(showError)
      .finally(() => (canvas.ariaBusy = String((this.#framesAwaited -= 1) > 0)));
  }
}
