// Coverings: which cells a shape holds, and which its outline touches.
import { Cursor } from "../cells/cursor.ts";
import { CELL_SIZE } from "../cells/geometry.ts";
import { allocateKeys } from "../cells/id.ts";
import { MAX_LEVEL } from "../cells/levels.ts";
import { BOUNDARY, INSIDE, OUTSIDE, type Shape, type Side } from "./shape.ts";

/** Which cells on the outline a query takes. See `docs/accuracy.md`. */
export type Mode = "cover" | "inner" | "center" | "exact";
export const MODES: readonly Mode[] = ["cover", "inner", "center", "exact"];

/** A boundary cell is within this share of a cell's side of the outline. */
const TOLERANCE = 2 ** -13;

/** Walks never interleave, so all share one cursor. */
export const cursor: Cursor = new Cursor();

/**
 * The side of the cursor's cell in a walk that ends at `finest`. There, a shape that cannot judge
 * so large a cell sharply is asked about its descendants.
 */
export function sideOf(shape: Shape, finest: number): Side {
  const { level } = cursor;
  if (level < finest) return shape.classify(cursor, false);
  if (level === MAX_LEVEL || (shape.slack?.(cursor) ?? 0) <= TOLERANCE * CELL_SIZE[finest]) {
    return shape.classify(cursor, true);
  }
  let side = shape.classify(cursor, false);
  if (side !== BOUNDARY) return side;
  cursor.split(level);
  for (let position = 0; position < 4; position++) {
    cursor.enter(level + 1, position);
    const child = sideOf(shape, finest);
    if (child === BOUNDARY || (position > 0 && child !== side)) return BOUNDARY;
    side = child;
  }
  return side;
}

const center = new Float64Array(2);

/** Whether `mode` takes all of the boundary cell at `level` on the cursor's path. */
export function takesBoundary(shape: Shape, mode: Mode, level: number): boolean {
  if (mode !== "center") return mode === "cover";
  cursor.center(level, center);
  return shape.contains(center[0], center[1]);
}

/** The most cells that a covering may list. */
export const MAX_COVERING = 1_000_000;

/** Cells in key order: a key inside each, its level, and whether the shape holds all of it. */
export interface Covering {
  hi: number[];
  lo: number[];
  level: number[];
  inner: boolean[];
}

/** The cells that `mode` takes, with or without data: inner ones as large as can be. */
export function cover(given: Shape, finest: number, mode: Mode): Covering {
  const shape = given.rasterize?.(finest, () => true) ?? given;
  const cells: Covering = { hi: [], lo: [], level: [], inner: [] };
  const key = allocateKeys(1);
  let boundary = 0;
  const add = (level: number, inner: boolean): void => {
    cursor.key(level, key.hi, key.lo, 0);
    cells.hi.push(key.hi[0]);
    cells.lo.push(key.lo[0]);
    cells.level.push(level);
    cells.inner.push(inner);
  };
  /** Returns whether the cell turned out to be inner. */
  const visit = (level: number): boolean => {
    if (Math.max(cells.hi.length, boundary) > MAX_COVERING) {
      throw new RangeError(
        `The covering at level ${finest} has over ${MAX_COVERING.toLocaleString("en-US")} cells, ` +
          "the limit for listing one. Pass a coarser level or a smaller region. " +
          "count, select and aggregate have no such limit.",
      );
    }
    const side = sideOf(shape, finest);
    if (side === OUTSIDE) return false;
    if (side === BOUNDARY && level === finest) {
      boundary++;
      if (takesBoundary(shape, mode, level)) add(level, false);
      return false;
    }
    if (side !== INSIDE) {
      let inner = 0;
      cursor.split(level);
      for (let position = 0; position < 4; position++) {
        cursor.enter(level + 1, position);
        inner += +visit(level + 1);
      }
      if (inner < 4) return false;
      for (const list of Object.values(cells)) list.length -= 4;
    }
    add(level, true);
    return true;
  };
  for (let face = 0; face < 6; face++) {
    cursor.start(face, !shape.needsNoCorners);
    visit(0);
  }
  return cells;
}
