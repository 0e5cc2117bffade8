// The state behind quantiles where there are no points: counts in buckets whose widths grow with
// their values, as in DDSketch (Masson, Rim and Lee, 2019). Merging loses nothing. All slots share
// three flat arrays, since a library's object for each of a million slots would not fit.
import { PairIndex } from "../pairs.ts";
import { withRoom } from "../../memory.ts";
import { demand } from "../sections.ts";
import type { Filling, Picks, StateKind } from "./state.ts";

/** A bucket's middle is this close to each of its values. The rest of 1% is room for rounding. */
const ERROR = 0.0099;
const GROWTH = (1 + ERROR) / (1 - ERROR), LOG_GROWTH = Math.log(GROWTH);
/** Steps from zero's bucket: to that of 1, and to that of infinity. Every double lies between. */
const ONE = 40_000, ZERO = 80_000;

/** For each slot, from `starts[slot]`, its buckets in ascending order and their counts. */
export interface Sketches {
  starts: Uint32Array;
  buckets: Uint32Array;
  counts: Float64Array;
}

function bucketOf(value: number): number {
  if (value === 0) return ZERO;
  const steps = Math.min(Math.ceil(Math.log(Math.abs(value)) / LOG_GROWTH) + ONE, ZERO) | 0;
  return value > 0 ? ZERO + steps : ZERO - steps;
}

function middleOf(bucket: number): number {
  const steps = Math.abs(bucket - ZERO), sign = Math.sign(bucket - ZERO);
  if (steps === 0 || steps === ZERO) return steps && sign * Infinity;
  return sign * Math.exp((steps - ONE) * LOG_GROWTH + Math.log(1 - ERROR));
}

/** A number within 1% of the slot's value at `rank`, from 0. */
export function sketchAtRank(sketches: Sketches, slot: number, rank: number): number {
  const { starts, buckets, counts } = sketches, last = starts[slot + 1] - 1;
  let at = starts[slot];
  for (; at < last && rank >= counts[at]; at++) rank -= counts[at];
  return middleOf(buckets[at]);
}

/** Below this size a bucket has one whole number, which is the one nearest to its middle. */
export const LONE_INTEGERS = 49;

class SketchFilling implements Filling<Sketches> {
  #index = new PairIndex();
  #counts = new Float64Array(0);

  get bytes(): number {
    return 2 * this.#index.pairs.byteLength + this.#counts.byteLength;
  }

  reserve(): void {}

  #add(slot: number, bucket: number, count: number): void {
    const number = this.#index.add(slot, bucket);
    if (number === this.#counts.length) this.#counts = withRoom(this.#counts, number + 8);
    this.#counts[number] += count;
  }

  addValues(values: Float64Array, { rows, places, count }: Picks): void {
    for (let k = 0; k < count; k++) {
      const value = values[rows === undefined ? k : rows[k]];
      if (places[k] >= 0 && value === value) this.#add(places[k], bucketOf(value), 1);
    }
  }

  addStates({ starts, buckets, counts }: Sketches, { rows, places, count }: Picks): void {
    for (let k = 0; k < count; k++) {
      const row = rows === undefined ? k : rows[k];
      if (places[k] < 0) continue;
      for (let at = starts[row]; at < starts[row + 1]; at++) {
        this.#add(places[k], buckets[at] | 0, counts[at]);
      }
    }
  }

  finish(length: number): Sketches {
    const { starts, seconds, places } = this.#index.sorted(length);
    const counts = new Float64Array(places.length);
    for (let k = 0; k < places.length; k++) counts[places[k]] = this.#counts[k];
    return { starts, buckets: seconds, counts };
  }

  clear(): void {
    this.#counts.fill(0, 0, this.#index.length);
    this.#index = new PairIndex();
  }
}

export const SKETCH: StateKind<Sketches> = {
  start: () => new SketchFilling(),
  bytes: ({ starts, buckets, counts }) =>
    starts.byteLength + buckets.byteLength + counts.byteLength,
  encode: ({ starts, buckets, counts }) => [starts, buckets, counts],
  decode(reader, length) {
    const what = "a column's sketch", starts = reader.starts(length, what);
    const buckets = reader.words(starts[length], what, 2 * ZERO + 1);
    const counts = reader.doubles(starts[length], what);
    demand(counts.every((count) => Number.isSafeInteger(count) && count > 0), what);
    return { starts, buckets, counts };
  },
};
