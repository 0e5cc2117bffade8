// A block's cell table, packed for the page. Every count and aggregate comes back to the last bit.
// The leaf keys are left out: no query reads them, and they would give away where points are.
import type { Offsets } from "../block/aggregates/crowding.ts";
import { joinSummaries, splitSummaries } from "../block/aggregates/parts.ts";
import { decodeStates, encodeStates, kindsIn, type States } from "../block/aggregates/states.ts";
import type { Entries } from "../block/groups/entries.ts";
import type { Groups } from "../block/groups/groups.ts";
import { SectionReader } from "../block/sections.ts";
import { type CellTable, tableOfEntries } from "../block/table.ts";
import { hiMask, loMask } from "../cells/id.ts";
import {
  fromPlanes,
  type NextPiece,
  packGuessed,
  packJson,
  packSteps,
  toPlanes,
  unpackGuessed,
  unpackJson,
  unpackSteps,
} from "./pack.ts";

function* packGroups({ count, dimensions }: Groups): Generator<Uint8Array> {
  yield packJson([count, dimensions.map(({ column, labels }) => ({ column, labels }))]);
  for (const { codes } of dimensions) yield packSteps(Uint32Array.from(codes));
}

function unpackGroups(read: NextPiece): Groups {
  const [count, dimensions] = unpackJson<[number, Groups["dimensions"]]>(read());
  return {
    count,
    dimensions: dimensions.map(({ column, labels }) => ({
      column,
      labels: labels.map((one) =>
        typeof one === "string" && column.kind !== "text" ? BigInt(one) : one
      ),
      codes: unpackSteps(read()),
    })),
  };
}

/** The counts and states of some slots, which are cells or entries. */
function* packSlots(offsets: Offsets, states: readonly States[]): Generator<Uint8Array> {
  const points = new Float64Array(offsets.length - 1).map((_, k) => offsets[k + 1] - offsets[k]);
  yield* packGuessed(points, () => 1);
  for (const { summary, ...distribution } of states) {
    for (const [values, guess] of splitSummaries(summary!, points)) {
      yield* packGuessed(values, guess);
    }
    const sections = encodeStates(distribution);
    yield packJson([kindsIn(distribution), sections.length]);
    for (const section of sections) yield toPlanes(section, 8);
  }
}

function unpackSlots(read: NextPiece, columns: number): Pick<Entries, "offsets" | "states"> {
  const points = unpackGuessed(read, () => 1), offsets = new Float64Array(points.length + 1);
  points.forEach((count, k) => offsets[k + 1] = offsets[k] + count);
  const states = Array.from({ length: columns }, () => {
    const summary = joinSummaries(points, (guess) => unpackGuessed(read, guess));
    const [kinds, length] = unpackJson<[ReturnType<typeof kindsIn>, number]>(read());
    const sections = Array.from({ length }, () => new Uint8Array(fromPlanes(read(), 8)));
    return { summary, ...decodeStates(new SectionReader(sections), kinds, points.length) };
  });
  return { offsets, states };
}

/** Packs the table a piece at a time, so that a caller can give up. */
export function* packTable(table: CellTable): Generator<Uint8Array> {
  const { level, first, offsets, aggregates, entries } = table;
  yield packSteps(first.hi.map((word) => word & hiMask(level)));
  yield packSteps(first.lo.map((word) => word & loMask(level)));
  yield Uint8Array.of(entries ? 1 : 0);
  if (!entries) return yield* packSlots(offsets, aggregates.map((summary) => ({ summary })));
  yield* packGroups(entries.groups);
  yield packSteps(entries.starts);
  yield packSteps(entries.group, entries.starts);
  yield* packSlots(entries.offsets, entries.states);
}

/** The inverse of `packTable`. Both leaf keys of a cell are now the cell's first leaf. */
export function unpackTable(read: NextPiece, level: number, columns: number): CellTable {
  const first = { hi: unpackSteps(read()), lo: unpackSteps(read()) };
  const keys = { level, length: first.hi.length, first, last: first }, [hasEntries] = read();
  if (!hasEntries) {
    const { offsets, states } = unpackSlots(read, columns);
    const aggregates = states.map(({ summary }) => summary!);
    return { ...keys, offsets, aggregates, entries: undefined };
  }
  const groups = unpackGroups(read), starts = unpackSteps(read());
  const group = unpackSteps(read(), starts);
  return tableOfEntries(keys, { groups, starts, group, ...unpackSlots(read, columns) });
}
