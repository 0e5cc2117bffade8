// Exact mode: the points of boundary cells, tested one by one.
import { cellRange } from "../cells/id.ts";
import { BATCH, type Shape } from "../region/shape.ts";
import { addValues, SLOTS } from "./aggregate.ts";
import { rowsOf, type Segment } from "./segment.ts";
import type { CellTable } from "./table.ts";

const lng = new Float64Array(BATCH), lat = new Float64Array(BATCH), inside = new Uint8Array(BATCH);
/** Points found inside and not yet added up. */
const found = new Uint32Array(64 * BATCH);

/**
 * Counts the points of the table's `boundary` cells that `shape` holds, and adds their values of
 * `columns` to the aggregates that start at `out[at]`.
 */
export function addBoundaryPoints(
  table: CellTable,
  segments: readonly Segment[],
  shape: Shape,
  boundary: readonly number[],
  columns: readonly number[],
  out: Float64Array,
  at: number,
): number {
  let total = 0;
  for (const segment of segments) {
    const rows = rowsOf(segment);
    let pending = 0, to = 0;
    const flush = (): void => {
      columns.forEach((column, slot) =>
        addValues(out, at + SLOTS * slot, segment.values[column], found, 0, pending)
      );
      total += pending;
      pending = 0;
    };
    for (const cell of boundary) {
      let from = table.offsets[cell];
      if (segments.length === 1) to = table.offsets[cell + 1];
      else {
        const { hi, lo } = table.first;
        [from, to] = cellRange(segment.keys, hi[cell], lo[cell], table.level, to, rows);
      }
      for (; from < to; from += BATCH) {
        if (pending + BATCH > found.length) flush();
        pending = testBatch(segment, shape, from >>> 0, Math.min(BATCH, to - from) | 0, pending);
      }
    }
    flush();
  }
  return total;
}

/** Points that follow each other in key order are close together, so few edges come near them. */
function testBatch(
  segment: Segment,
  shape: Shape,
  from: number,
  count: number,
  pending: number,
): number {
  const { lng: allLng, lat: allLat } = segment, rows = segment.selection?.rows, base = pending;
  for (let k = 0; k < count; k++) {
    const row = found[base + k] = rows === undefined ? from + k : rows[from + k];
    lng[k] = allLng[row];
    lat[k] = allLat[row];
  }
  if (shape.containsEach) shape.containsEach(lng, lat, count, inside);
  else for (let k = 0; k < count; k++) inside[k] = +shape.contains(lng[k], lat[k]);
  for (let k = 0; k < count; k++) {
    found[pending] = found[base + k];
    pending += inside[k];
  }
  return pending;
}
