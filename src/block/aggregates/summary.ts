// The state behind count, sum, min, max and mean: five doubles, and the loops that add to them.
//
// The sum is kept in two parts, `SUM + REST`, where `REST` collects what rounding took from `SUM`
// (Knuth's two-sum). That is about 30 digits, so whole numbers add exactly, and the order of adding
// (cached or not, appended or built at once) makes no visible difference.
import type { Runs } from "../runs.ts";
import { crowdedBefore, type Crowding, isCrowded } from "./crowding.ts";

/** Over no values `MIN` is +∞ and `MAX` is -∞. */
const COUNT = 0, SUM = 1, REST = 2, MIN = 3, MAX = 4, WIDTH = 5;
/**
 * The same, for this folder only. V8 does not fold exported constants, so each file takes copies.
 */
export const PARTS = { COUNT, SUM, REST, MIN, MAX, WIDTH };

/** The bytes of one full summary. */
export const SUMMARY_BYTES = 8 * WIDTH;

/** The summaries of some slots. Only those without `lone` can be added to. */
export interface Summaries {
  full: Float64Array;
  /** Where most slots have one point, those keep just its value. Only the others are in `full`. */
  lone: Lone | undefined;
}

export interface Lone {
  /**
   * By slot, with NaN for a crowded one. With `shared`, they are the points' own values instead.
   */
  values: Float64Array;
  /** The crowded slots have their summaries in `full`, one after another. */
  crowding: Crowding;
  /** Where each slot's points start in `values` and the last one's end, and the crowded slots. */
  shared: { starts: Uint32Array; crowded: Uint32Array } | undefined;
}

/** Makes the summaries [from, to) those of no values. */
export function clearSummaries({ full }: Summaries, from: number, to: number): void {
  for (let at = WIDTH * from; at < WIDTH * to; at += WIDTH) {
    full[at + COUNT] = full[at + SUM] = full[at + REST] = 0;
    full[at + MIN] = Infinity;
    full[at + MAX] = -Infinity;
  }
}

/** `length` summaries of no values, in `memory` if that is given. */
export function emptySummaries(length: number, memory?: ArrayBuffer, byteOffset = 0): Summaries {
  const full = memory
    ? new Float64Array(memory, byteOffset, WIDTH * length)
    : new Float64Array(WIDTH * length);
  const summaries = { full, lone: undefined };
  clearSummaries(summaries, 0, length);
  return summaries;
}

/** Adds to a slot the values in `runs`, which index `rows` if that is given. NaN is skipped. */
export function addValueRuns(
  { full }: Summaries,
  slot: number,
  values: Float64Array,
  rows: Uint32Array | undefined,
  runs: Runs,
): void {
  const at = WIDTH * slot;
  let sum = full[at + SUM], rest = full[at + REST], min = full[at + MIN], max = full[at + MAX];
  let count = 0;
  for (let r = 0; r < runs.length; r += 2) {
    const from = runs[r] | 0, to = runs[r + 1] | 0;
    count += to - from;
    for (let k = from; k < to; k++) {
      const value = values[rows === undefined ? k : rows[k]];
      if (!(value >= min && value <= max)) {
        if (value !== value) {
          count--;
          continue;
        }
        if (value < min) min = value;
        if (value > max) max = value;
      }
      const next = sum + value, added = next - sum;
      rest += sum - (next - added) + (value - added);
      sum = next;
    }
  }
  full[at + COUNT] += count;
  full[at + SUM] = sum;
  full[at + REST] = rest;
  full[at + MIN] = min;
  full[at + MAX] = max;
}

const run = [0, 0];

/** `addValueRuns` for the one run [from, to). */
export function addValues(
  out: Summaries,
  slot: number,
  values: Float64Array,
  rows: Uint32Array | undefined,
  from: number,
  to: number,
): void {
  run[0] = from;
  run[1] = to;
  addValueRuns(out, slot, values, rows, run);
}

/** `addRuns` for slots most of which have one point. */
function addLoneRuns(
  out: Summaries,
  slot: number,
  full: Float64Array,
  lone: Lone,
  runs: Runs,
): void {
  const { values, crowding, shared } = lone, whole: number[] = [], points: number[] = [];
  for (let r = 0; r < runs.length; r += 2) {
    const first = crowdedBefore(crowding, runs[r]), end = crowdedBefore(crowding, runs[r + 1]);
    if (first < end) whole.push(first, end);
    if (!shared) continue;
    // The points of crowded slots lie between those that are wanted.
    const { starts, crowded } = shared;
    points.push(starts[runs[r]]);
    for (let k = first; k < end; k++) points.push(starts[crowded[k]], starts[crowded[k] + 1]);
    points.push(starts[runs[r + 1]]);
  }
  addValueRuns(out, slot, values, undefined, shared ? points : runs);
  if (whole.length > 0) addRuns(out, slot, { full, lone: undefined }, whole);
}

/** Adds to a slot the summaries of `source` in `runs`, each moved by `shift`. */
export function addRuns(
  out: Summaries,
  slot: number,
  { full: source, lone }: Summaries,
  runs: Runs,
  shift = 0,
): void {
  if (lone !== undefined) return addLoneRuns(out, slot, source, lone, runs);
  const { full } = out, at = WIDTH * slot;
  let count = full[at + COUNT], sum = full[at + SUM], rest = full[at + REST];
  let min = full[at + MIN], max = full[at + MAX];
  for (let r = 0; r < runs.length; r += 2) {
    const from = runs[r] + shift, to = runs[r + 1] + shift;
    for (let k = WIDTH * from, end = WIDTH * to; k < end; k += WIDTH) {
      const value = source[k + SUM], next = sum + value, added = next - sum;
      rest += sum - (next - added) + (value - added) + source[k + REST];
      sum = next;
      count += source[k + COUNT];
      if (source[k + MIN] < min) min = source[k + MIN];
      if (source[k + MAX] > max) max = source[k + MAX];
    }
  }
  full[at + COUNT] = count;
  full[at + SUM] = sum;
  full[at + REST] = rest;
  full[at + MIN] = min;
  full[at + MAX] = max;
}

/** `addRuns` for the one run [from, to). */
export function addRange(
  out: Summaries,
  slot: number,
  source: Summaries,
  from: number,
  to: number,
): void {
  run[0] = from;
  run[1] = to;
  addRuns(out, slot, source, run);
}

/** Adds values that were added up elsewhere. The `terms` make up their sum. */
export function addTotals(
  out: Summaries,
  slot: number,
  count: number,
  terms: ArrayLike<number>,
  min: number,
  max: number,
): void {
  const { full } = out, at = WIDTH * slot;
  for (let k = 0; k < terms.length; k++) {
    const sum = full[at + SUM], next = full[at + SUM] = sum + terms[k], added = next - sum;
    full[at + REST] += sum - (next - added) + (terms[k] - added);
  }
  full[at + COUNT] += count;
  if (min < full[at + MIN]) full[at + MIN] = min;
  if (max > full[at + MAX]) full[at + MAX] = max;
}

/** One part of a slot's summary. */
function partOf({ full, lone }: Summaries, slot: number, part: number): number {
  if (lone === undefined) return full[WIDTH * slot + part];
  const { crowding, values, shared } = lone;
  if (isCrowded(crowding, slot)) return full[WIDTH * crowdedBefore(crowding, slot) + part];
  const value = values[shared?.starts[slot] ?? slot];
  if (value !== value) return part === MIN ? Infinity : part === MAX ? -Infinity : 0;
  return part === COUNT ? 1 : part === REST ? 0 : part === SUM ? value + 0 : value;
}

export const countOf = (summaries: Summaries, slot: number): number =>
  partOf(summaries, slot, COUNT);
export const minOf = (summaries: Summaries, slot: number): number => partOf(summaries, slot, MIN);
export const maxOf = (summaries: Summaries, slot: number): number => partOf(summaries, slot, MAX);

/** The sum, rounded once. An infinite value leaves NaN in `REST`, which then does not count. */
export function sumOf(summaries: Summaries, slot: number): number {
  return partOf(summaries, slot, SUM) + (partOf(summaries, slot, REST) || 0);
}

/** The sum of whole numbers with no rounding at all. */
export function wholeSumOf(summaries: Summaries, slot: number): bigint {
  const whole = (part: number): bigint => BigInt(Math.round(partOf(summaries, slot, part)));
  return whole(SUM) + whole(REST);
}

/** Five doubles for every slot, however they are held. */
export function inFull(summaries: Summaries): Float64Array {
  if (!summaries.lone) return summaries.full;
  const full = new Float64Array(WIDTH * summaries.lone.crowding.length);
  for (let slot = 0, at = 0; at < full.length; slot++) {
    for (let part = 0; part < WIDTH; part++) full[at++] = partOf(summaries, slot, part);
  }
  return full;
}

/** Whether `length` slots have the same counts and extremes, and sums equal but for rounding. */
export function sameSummaries(a: Summaries, b: Summaries, length: number): boolean {
  for (let slot = 0; slot < length; slot++) {
    const count = countOf(a, slot), min = minOf(a, slot), max = maxOf(a, slot);
    if (count !== countOf(b, slot) || min !== minOf(b, slot) || max !== maxOf(b, slot)) {
      return false;
    }
    const scale = count * Math.max(Math.abs(min), Math.abs(max));
    if (Math.abs(sumOf(a, slot) - sumOf(b, slot)) > 1e-12 * scale) return false;
  }
  return true;
}
