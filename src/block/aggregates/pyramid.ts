// Summaries of fixed stretches of sorted points, so that a long run of them costs a few reads. They
// are shared by all blocks of the same points. Each is worked out when it is needed a second time,
// because keeping it costs several times as much as adding up its points.
import { prefetchRuns, pushRun, type Runs } from "../runs.ts";
import {
  addRuns,
  addValueRuns,
  addValues,
  clearSummaries,
  PARTS,
  type Summaries,
} from "./summary.ts";

const { WIDTH } = PARTS;

/** A short stretch has 2^5 points, and a long one 2^10. */
const SHORT = 5, LONG = 10;

/** Runs of points, cut into runs of single points, of short stretches and of long ones. */
export interface Cut {
  points: number[];
  short: number[];
  long: number[];
}

export function cutRuns(runs: Runs): Cut {
  const cut: Cut = { points: [], short: [], long: [] }, step = LONG - SHORT;
  for (let r = 0; r < runs.length; r += 2) {
    const from = runs[r], to = runs[r + 1];
    const first = (from + (1 << SHORT) - 1) >>> SHORT, last = to >>> SHORT;
    if (first >= last) {
      cut.points.push(from, to);
      continue;
    }
    pushRun(cut.points, from, first << SHORT);
    pushRun(cut.points, last << SHORT, to);
    const firstLong = (first + (1 << step) - 1) >>> step, lastLong = last >>> step;
    if (firstLong >= lastLong) cut.short.push(first, last);
    else {
      pushRun(cut.short, first, firstLong << step);
      pushRun(cut.short, lastLong << step, last);
      cut.long.push(firstLong, lastLong);
    }
  }
  return cut;
}

const KEPT = 2;

function areKept(uses: Uint8Array, runs: Runs): boolean {
  for (let r = 0; r < runs.length; r += 2) {
    for (let k = runs[r], end = runs[r + 1]; k < end; k++) if (uses[k] < KEPT) return false;
  }
  return true;
}

/** The stretches of one length. */
class Tier {
  readonly #bits: number;
  readonly #summaries: Summaries;
  /** How often each stretch was needed, up to `KEPT`. */
  readonly #uses: Uint8Array;

  constructor(points: number, bits: number) {
    this.#bits = bits;
    // Pages that are never written cost nothing.
    this.#summaries = { full: new Float64Array(WIDTH * (points >>> bits)), lone: undefined };
    this.#uses = new Uint8Array(points >>> bits);
  }

  add(
    out: Summaries,
    slot: number,
    values: Float64Array,
    rows: Uint32Array | undefined,
    runs: Runs,
  ): void {
    const uses = this.#uses, summaries = this.#summaries, bits = this.#bits;
    if (areKept(uses, runs)) {
      prefetchRuns(summaries.full, runs, WIDTH);
      return addRuns(out, slot, summaries, runs);
    }
    const kept: number[] = [], points: number[] = [];
    for (let r = 0; r < runs.length; r += 2) {
      for (let k = runs[r], end = runs[r + 1]; k < end; k++) {
        if (uses[k] < KEPT && ++uses[k] === KEPT) {
          clearSummaries(summaries, k, k + 1);
          addValues(summaries, k, values, rows, k << bits, (k + 1) << bits);
        }
        if (uses[k] === KEPT) pushRun(kept, k, k + 1);
        else pushRun(points, k << bits, (k + 1) << bits);
      }
    }
    addRuns(out, slot, summaries, kept);
    addValueRuns(out, slot, values, rows, points);
  }
}

/** By the list of selected rows, or by the values again where all are taken. */
const pyramids = new WeakMap<Float64Array, WeakMap<object, [Tier, Tier]>>();

/** Adds to a slot the values in `cut`, which indexes `rows` if that is given. */
export function addCut(
  out: Summaries,
  slot: number,
  values: Float64Array,
  rows: Uint32Array | undefined,
  cut: Cut,
): void {
  if (rows === undefined) prefetchRuns(values, cut.points, 1);
  addValueRuns(out, slot, values, rows, cut.points);
  if (cut.short.length + cut.long.length === 0) return;
  let byRows = pyramids.get(values);
  if (!byRows) pyramids.set(values, byRows = new WeakMap());
  const key = rows ?? values;
  let tiers = byRows.get(key);
  if (!tiers) byRows.set(key, tiers = [new Tier(key.length, SHORT), new Tier(key.length, LONG)]);
  tiers[0].add(out, slot, values, rows, cut.short);
  tiers[1].add(out, slot, values, rows, cut.long);
}
