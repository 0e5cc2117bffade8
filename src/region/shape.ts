import type { Cursor } from "../cells/cursor.ts";
import type { Bounds } from "../cells/geometry.ts";

/** A cell has no point in the shape. */
export const OUTSIDE = 0;
/** A cell has every point in the shape. */
export const INSIDE = 1;
/** The outline touches a cell, or may. */
export const BOUNDARY = 2;
export type Side = typeof OUTSIDE | typeof INSIDE | typeof BOUNDARY;

/** The most points that `containsRun` takes at once: a bit for each fills a word. */
export const RUN = 32;

/**
 * A region as queries see it. `contains` defines it. `classify` never contradicts that for a point
 * whose key is in the cell, rounding included, which is why inner ≤ exact ≤ cover always holds.
 */
export interface Shape {
  /** A box around the shape, whose longitudes may run past ±180. */
  readonly bounds: Bounds;
  contains(lng: number, lat: number): boolean;
  /**
   * The side of the cursor's cell, whose ancestors were the last ones classified at their levels.
   * Unless `final`, `BOUNDARY` may be said of a cell that is merely near the outline.
   */
  classify(cursor: Cursor, final: boolean): Side;
  /**
   * The side of the closed box of longitudes and latitudes at `boxes[at]`: west, south, east and
   * north, within ±180 and ±90. It lies inside the last box that was classified at `depth - 1`, so
   * a shape can hand down the part of its outline that is near. Depth 0 starts afresh, and no depth
   * may be skipped. `BOUNDARY` is always allowed, and is the side of every box for a shape that
   * lacks this method.
   */
  classifyBox?(boxes: Float64Array, at: number, depth: number): Side;
  /**
   * `contains` for the points [from, to), as a bit for each from the lowest up. They are 1 to `RUN`
   * points of the box that was classified last, at `depth`.
   */
  containsRun?(
    lng: Float64Array,
    lat: Float64Array,
    from: number,
    to: number,
    depth: number,
  ): number;
  /** How far, in radians, a final `BOUNDARY` cell may still be from the outline. Default: 0. */
  slack?(cursor: Cursor): number;
  /**
   * A stand-in that gives the same cells to one walk down to `level`, but faster, if there is one.
   * It is valid until the next call. `isDense` says whether the walk enters a fair share of the
   * cells about the shape.
   */
  rasterize?(level: number, isDense: () => boolean): Shape | undefined;
  /** Whether `classify` does without the cursor's corners. */
  readonly needsNoCorners?: boolean;
}

/** The shape of a null or empty geometry. */
export const NOTHING: Shape = {
  bounds: [Infinity, Infinity, -Infinity, -Infinity],
  contains: () => false,
  classify: () => OUTSIDE,
  classifyBox: () => OUTSIDE,
};
