// The pass that aggregates sorted points by cell and group.
import { Collector, type KeptName, type States } from "../aggregates/states.ts";
import { SUMMARY_BYTES } from "../aggregates/summary.ts";
import { type Allocate, withRoom } from "../../memory.ts";
import {
  type Aggregated,
  cellSpans,
  type Codes,
  type PointGroups,
  type Segment,
  surveySegment,
} from "../segment.ts";
import { tableOfEntries } from "../table.ts";
import { type Entries, layOutStates } from "./entries.ts";
import type { Groups } from "./groups.ts";

type Spans = [from: Uint32Array, to: Uint32Array];
type Listed = Pick<Entries, "starts" | "group" | "offsets">;

/** The code of each group. */
function codesOfGroups({ places }: PointGroups, groups: number): Uint32Array {
  const codeOf = new Uint32Array(groups);
  places.forEach((place, code) => place >= 0 && (codeOf[place] = code));
  return codeOf;
}

/** Counts the points [from, to) by code, and lists in `found` the groups that have any. */
function countCodes(
  { codes, places }: PointGroups,
  from: number,
  to: number,
  counts: Uint32Array,
  found: Uint32Array,
): number {
  let count = 0;
  for (let k = from; k < to; k++) {
    const code = codes[k];
    if (counts[code]++ === 0 && places[code] >= 0) found[count++] = places[code];
  }
  return count;
}

/** Lists each cell's groups, and counts their points. */
function listEntries(points: PointGroups, [from, to]: Spans, codeOf: Uint32Array): Listed {
  const starts = new Uint32Array(to.length + 1);
  const counts = new Uint32Array(points.places.length), found = new Uint32Array(codeOf.length + 1);
  let group = new Uint32Array(to.length), offsets = new Float64Array(to.length + 1), length = 0;
  for (let cell = 0; cell < to.length; cell++) {
    const count = countCodes(points, from[cell], to[cell], counts, found);
    if (8 * count >= codeOf.length) {
      // With many groups present, going through all of them is quicker than a sort.
      for (let one = 0, k = 0; k < count; one++) {
        found[k] = one;
        k += +(counts[codeOf[one]] > 0);
      }
    } else if (count > 1) found.subarray(0, count).sort();
    group = withRoom(group, length + count);
    offsets = withRoom(offsets, length + count + 1);
    for (let k = 0; k < count; k++, length++) {
      const code = codeOf[group[length] = found[k]];
      offsets[length + 1] = offsets[length] + counts[code];
      counts[code] = 0;
    }
    starts[cell + 1] = length;
  }
  return { starts, group: group.slice(0, length), offsets: offsets.slice(0, length + 1) };
}

/** Points are added a piece at a time, which ends at either limit, so that all of it stays in the cache. */
const PIECE_POINTS = 8192, PIECE_ENTRIES = 512;

function lookUp(
  entryOf: Int32Array,
  codes: Codes,
  from: number,
  to: number,
  out: Int32Array,
  at: number,
): void {
  for (let k = from; k < to; k++) out[at++] = entryOf[codes[k]];
}

/** Adds each point's values of some columns to its entry. */
function fillEntries(
  points: PointGroups,
  [from, to]: Spans,
  codeOf: Uint32Array,
  { starts, group }: Listed,
  collectors: readonly Collector[],
  columns: readonly Float64Array[],
): void {
  const entryOf = new Int32Array(points.places.length).fill(-1),
    places = new Int32Array(PIECE_POINTS);
  // The piece at hand has the points from `first` to `next`, and the entries from `firstEntry`.
  let first = 0, next = 0, firstEntry = 0;
  const flush = (endEntry: number): void => {
    const picks = {
      rows: undefined,
      places,
      count: next - first,
      window: [firstEntry, endEntry] as const,
    };
    Collector.addColumns(collectors, columns.map((values) => values.subarray(first)), picks);
    first = next;
  };
  for (let cell = 0; cell < to.length; cell++) {
    if (starts[cell + 1] - firstEntry > PIECE_ENTRIES || from[cell] - first >= PIECE_POINTS) {
      flush(starts[cell]);
      [first, next, firstEntry] = [from[cell], from[cell], starts[cell]];
    }
    // Points between cells are those that a filter left out.
    for (; next < from[cell]; next++) places[next - first] = -1;
    for (let k = starts[cell]; k < starts[cell + 1]; k++) entryOf[codeOf[group[k]]] = k;
    while (next < to[cell]) {
      if (next - first === PIECE_POINTS) {
        flush(starts[cell + 1]);
        firstEntry = starts[cell];
      }
      const end = Math.min(to[cell], first + PIECE_POINTS);
      lookUp(entryOf, points.codes, next, end, places, next - first);
      next = end;
    }
  }
  flush(group.length);
}

/** Entries are filled in full and may then shrink, so columns of this many bytes go at a time. */
const BYTES_AT_ONCE = 1 << 28;

/** Aggregates a segment whose points have `groups`, one code each. `kinds` is by column. */
export function aggregateGroups(
  segment: Segment,
  level: number,
  groups: Groups,
  kinds: readonly (readonly KeptName[])[],
  allocate: Allocate,
): Aggregated {
  const spans = cellSpans(segment, level), { table, bounds } = surveySegment(segment, level, spans);
  const points = segment.groups!, codeOf = codesOfGroups(points, groups.count);
  const listed = listEntries(points, spans, codeOf), { length } = listed.group;
  const atOnce = Math.ceil(BYTES_AT_ONCE / (SUMMARY_BYTES * length + 1));
  let ready: States[] = [];
  const statesOf = (column: number): States => {
    if (ready.length === 0) {
      const collectors = kinds.slice(column, column + atOnce).map((one) =>
        new Collector(one, allocate)
      );
      for (const collector of collectors) collector.reserve(length);
      const columns = segment.values.slice(column, column + atOnce);
      fillEntries(points, spans, codeOf, listed, collectors, columns);
      ready = collectors.map((collector) => collector.finish(length));
    }
    return ready.shift()!;
  };
  const states = layOutStates(listed.offsets, kinds.length, statesOf, allocate);
  return { table: tableOfEntries(table, { groups, ...listed, states }), bounds };
}
