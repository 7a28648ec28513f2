// Arguments, checked before WebAssembly would round, wrap or misread them.

import { DeboorError } from "./error.js";

export function refuse(what: string, needed: string): never {
  throw new DeboorError("argument", `${what} must be ${needed}`);
}

export function count(what: string, value: unknown): number {
  if (typeof value === "number" && value >>> 0 === value) return value;
  return refuse(what, "a whole number from 0 to 2^32 - 1");
}

export function finite(what: string, value: unknown): number {
  return typeof value === "number" && Number.isFinite(value) ? value : refuse(what, "a finite number");
}

export function text(what: string, value: unknown): string {
  return typeof value === "string" ? value : refuse(what, "a string");
}

export function optional<T>(
  check: (what: string, value: unknown) => T,
  what: string,
  value: unknown,
): T | undefined {
  return value === undefined || value === null ? undefined : check(what, value);
}

/** The array itself if it has that type, or else a copy. */
export function doubles(what: string, value: unknown): Float64Array {
  if (value instanceof Float64Array) return value;
  const isTyped = ArrayBuffer.isView(value) && typeof (value as Int8Array)[0] !== "bigint";
  const isPlain = Array.isArray(value) && value.every((item) => typeof item === "number");
  if (isPlain || (isTyped && "length" in value)) return new Float64Array(value as ArrayLike<number>);
  return refuse(what, "a typed array or an array of numbers");
}

export function triple(what: string, value: unknown): Float64Array {
  const numbers = doubles(what, value);
  const isFit = numbers.length === 3 && numbers.every(Number.isFinite);
  return isFit ? numbers : refuse(what, "three finite numbers");
}

/** A count for each axis, from one for all or from a list. */
export function counts(what: string, value: unknown, axes: number): number[] {
  const values: unknown[] = Array.isArray(value) ? value : Array<unknown>(axes).fill(value);
  if (values.length !== axes) refuse(what, `one number, or a list of ${axes}`);
  return Array.from(values, (item) => count(what, item));
}
