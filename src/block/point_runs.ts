// Runs of a segment's points. They count only its selected points, as a block's offsets do.
import { lowerBound } from "../cells/id.ts";
import type { Shape } from "../region/shape.ts";
import { findInside } from "./inside/mod.ts";
import { pushRun, type Runs, seek } from "./runs.ts";
import { rowsOf, type Segment } from "./segment.ts";
import type { CellTable } from "./table.ts";

/** The segment's points that `shape` holds. The runs are valid until the next call. */
export function pointsInside(segment: Segment, shape: Shape): Runs {
  const found = findInside(segment, shape), rows = rowsOf(segment);
  if (!rows) return found;
  const runs: number[] = [];
  for (let r = 0, to = 0; r < found.length; r += 2) {
    const from = seek(rows, found[r], to);
    pushRun(runs, from, to = seek(rows, found[r + 1], from));
  }
  return runs;
}

/**
 * The segment's points in some runs of cells. `isOnly` says that the table has no other segment.
 */
export function pointsOfCells(
  table: CellTable,
  segment: Segment,
  isOnly: boolean,
  cells: Runs,
): Runs {
  if (isOnly) return Array.from(cells, (cell) => table.offsets[cell]);
  const { first, last } = table, { keys } = segment, rows = rowsOf(segment);
  const runs: number[] = [], { length } = rows ?? keys.hi;
  for (let r = 0, to = 0; r < cells.length; r += 2) {
    const start = cells[r], end = cells[r + 1] - 1;
    const from = lowerBound(keys, first.hi[start], first.lo[start], to, length, rows);
    pushRun(runs, from, to = lowerBound(keys, last.hi[end], last.lo[end] + 1, from, length, rows));
  }
  return runs;
}

/**
 * Splits runs of a table's only segment into runs of whole cells, and of the points left over.
 * Cells are taken only where they have `fewest` points on average.
 */
export function splitByCells(
  { offsets }: CellTable,
  points: Runs,
  fewest = 1,
): [number[], number[]] {
  const cells: number[] = [], rest: number[] = [];
  for (let r = 0, first = 0; r < points.length; r += 2) {
    const from = points[r], to = points[r + 1];
    if (to - from >= fewest) {
      first = seek(offsets, from, first);
      const end = offsets[first] < to ? seek(offsets, to + 1, first) - 1 : first;
      if (end > first && offsets[end] - offsets[first] >= fewest * (end - first)) {
        pushRun(rest, from, offsets[first]);
        pushRun(cells, first, end);
        pushRun(rest, offsets[end], to);
        continue;
      }
    }
    rest.push(from, to);
  }
  return [cells, rest];
}
