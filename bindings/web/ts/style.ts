// How a view looks, and from where.

import { count, finite, optional, refuse, text, triple } from "./checks.js";
import type { Color } from "./tessellation.js";

export type Vector = [number, number, number];
export type AxisName = "x" | "y" | "z";
export type Mode = "shaded" | "wireframe" | "normal" | "curvature" | "gaussian" | "zebra";

/** A plane that cuts away what lies beyond `point` along `normal`. Solids get hatched caps. */
export interface Section {
  point: Vector;
  normal: Vector;
}

export interface Style {
  mode?: Mode;
  /** By default `auto`: those of solids and of trimmed faces, when shaded. */
  edges?: "auto" | "all" | "none";
  section?: Section | null;
  controlNet?: boolean;
  /** Into how many parts iso-curves divide each axis of a surface; 0 for none. */
  isoCurves?: number;
  /** How far triangles may be from the model, in pixels; 0.5 by default. */
  pixelError?: number;
  background?: "studio" | "transparent" | Color;
}

/** Whatever is left open is chosen to frame the model. Angles are in degrees. */
export interface Viewpoint {
  /** The turn about `up`. At 0, x points to the right. */
  azimuth?: number;
  elevation?: number;
  /** How many times the framed model is magnified. */
  zoom?: number;
  target?: Vector;
  /** By default z. */
  up?: AxisName;
  orthographic?: boolean;
}

export interface Camera {
  eye: Vector;
  target: Vector;
  up: Vector;
  /** From the top of the picture to the bottom, in degrees. */
  fieldOfView: number;
  orthographic: boolean;
}

/** @internal */
export function nativeStyle(style: Style): object {
  const { section, background = "studio" } = style;
  const color = (): ArrayLike<number> => (background === "transparent" ? [] : triple("background", background));
  return {
    mode: text("mode", style.mode ?? "shaded"),
    edges: text("edges", style.edges ?? "auto"),
    section: section && [...triple("point", section.point), ...triple("normal", section.normal)],
    controlNet: Boolean(style.controlNet),
    isoCurves: count("isoCurves", style.isoCurves ?? 0),
    pixelError: finite("pixelError", style.pixelError ?? 0.5),
    background: background === "studio" ? undefined : color(),
  };
}

/** @internal */
export function nativeViewpoint(viewpoint: Viewpoint): object {
  return {
    azimuth: optional(finite, "azimuth", viewpoint.azimuth),
    elevation: optional(finite, "elevation", viewpoint.elevation),
    zoom: magnification("zoom", viewpoint.zoom ?? 1),
    target: optional(triple, "target", viewpoint.target),
    up: text("up", viewpoint.up ?? "z"),
    orthographic: Boolean(viewpoint.orthographic),
  };
}

/** @internal */
export function magnification(what: string, value: unknown): number {
  const factor = finite(what, value);
  return factor > 0 ? factor : refuse(what, "above zero");
}
