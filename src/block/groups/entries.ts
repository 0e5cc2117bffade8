// The aggregates of each group that occurs in each cell, and the ways to make them.
import type { Allocate } from "../../memory.ts";
import { Layout } from "../aggregates/layout.ts";
import { regroup, type States, statesBytes } from "../aggregates/states.ts";
import { PairIndex } from "../pairs.ts";
import type { Groups } from "./groups.ts";

/** One entry for each cell and group that have a point, ordered by cell and then by group. */
export interface Entries {
  groups: Groups;
  /** Where each cell's entries start, and the last one's end. */
  starts: Uint32Array;
  /** Each entry's group. */
  group: Uint32Array;
  /** The points before each entry, and at the end all of them. */
  offsets: Float64Array;
  /** For each column. All have a summary, and those with a distribution have more. */
  states: States[];
}

/** Entries in any order, of which several may be of one cell and group. */
export interface LooseEntries {
  /** Each entry's cell, by its index in the table to be. */
  cells: ArrayLike<number>;
  /** Each entry's group, or -1 to leave it out. */
  groups: ArrayLike<number>;
  counts: ArrayLike<number>;
  states: readonly States[];
}

/** `states` in the smallest layout for entries with these `offsets`, made a column at a time. */
export function layOutStates(
  offsets: Float64Array,
  columns: number,
  statesOf: (column: number) => States,
  allocate?: Allocate,
): States[] {
  const layout = new Layout(offsets, allocate);
  return Array.from({ length: columns }, (_, column) => {
    const states = statesOf(column);
    return { ...states, summary: layout.of(states.summary!) };
  });
}

/** Orders and adds up the entries of a table of `cells` cells. `sources` is not empty. */
export function assembleEntries(
  cells: number,
  groups: Groups,
  sources: readonly LooseEntries[],
): Entries {
  const index = new PairIndex();
  const numbers = sources.map((source) =>
    new Int32Array(source.groups.length).map((_, k) =>
      source.groups[k] < 0 ? -1 : index.add(source.cells[k] | 0, source.groups[k] | 0)
    )
  );
  const { starts, seconds, places } = index.sorted(cells), { length } = seconds;
  const offsets = new Float64Array(length + 1);
  numbers.forEach((own, s) => {
    for (let k = 0; k < own.length; k++) {
      if (own[k] >= 0) offsets[(own[k] = places[own[k]]) + 1] += sources[s].counts[k];
    }
  });
  for (let entry = 0; entry < length; entry++) offsets[entry + 1] += offsets[entry];
  const states = layOutStates(
    offsets,
    sources[0].states.length,
    (column) => regroup(length, sources.map(({ states }, s) => [states[column], numbers[s]])),
  );
  return { groups, starts, group: seconds, offsets, states };
}

/** The entries as they go to another table, with the new place of each cell and each group. */
export function loosen(
  { starts, group, offsets, states }: Entries,
  cellPlaces: ArrayLike<number>,
  groupPlaces?: ArrayLike<number>,
): LooseEntries {
  const cells = new Uint32Array(group.length);
  for (let cell = 0; cell + 1 < starts.length; cell++) {
    for (let k = starts[cell]; k < starts[cell + 1]; k++) cells[k] = cellPlaces[cell];
  }
  return {
    cells,
    groups: groupPlaces ? Int32Array.from(group, (one) => groupPlaces[one]) : group,
    counts: offsets.subarray(1).map((end, k) => end - offsets[k]),
    states,
  };
}

const sizes = new WeakMap<Entries, Float64Array>();

/** The points of each group. */
export function groupSizes(entries: Entries): Float64Array {
  if (sizes.has(entries)) return sizes.get(entries)!;
  const { groups, group, offsets } = entries, counts = new Float64Array(groups.count);
  for (let k = 0; k < group.length; k++) counts[group[k]] += offsets[k + 1] - offsets[k];
  sizes.set(entries, counts);
  return counts;
}

export function entriesBytes({ starts, group, states }: Entries): number {
  return states.reduce(
    (bytes, one) => bytes + statesBytes(one),
    4 * starts.length + 12 * group.length,
  );
}
