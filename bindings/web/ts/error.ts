/** What an error is about. More kinds may come. */
export type ErrorKind =
  | "argument"
  | "spline"
  | "batch"
  | "file"
  | "tessellation"
  | "gpu"
  | "render"
  | "memory"
  | "loading"
  | "internal";

/** Whatever the package throws. After an `internal` one, every call throws it again. */
export class DeboorError extends Error {
  override readonly name = "DeboorError";

  constructor(
    readonly kind: ErrorKind,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** @internal */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
