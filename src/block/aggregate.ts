// The aggregate of one column over some points, as five doubles, and the loops that add to one.
//
// The sum is kept in two parts, `SUM + REST`, where `REST` collects what rounding took from `SUM`
// (Knuth's two-sum). That is about 30 digits, so whole numbers add exactly, and the order of adding
// (cached or not, appended or built at once) makes no visible difference.

/** The slots of an aggregate. Over no values `MIN` is +∞ and `MAX` is -∞. */
export const COUNT = 0, SUM = 1, REST = 2, MIN = 3, MAX = 4;
/** The doubles in an aggregate. */
export const SLOTS = 5;

/** Makes the aggregate at `out[at]` that of no values. */
export function clear(out: Float64Array, at: number): void {
  out[at + COUNT] = out[at + SUM] = out[at + REST] = 0;
  out[at + MIN] = Infinity;
  out[at + MAX] = -Infinity;
}

/** `count` aggregates of no values. */
export function emptyAggregates(count: number): Float64Array {
  const out = new Float64Array(SLOTS * count);
  for (let at = 0; at < out.length; at += SLOTS) clear(out, at);
  return out;
}

/** The sum, rounded once. An infinite value leaves NaN in `REST`, which then does not count. */
export function sumOf(aggregates: Float64Array, at: number): number {
  return aggregates[at + SUM] + (aggregates[at + REST] || 0);
}

/** Adds `values[from..to)`, or the values at `rows[from..to)`, to `out[at]`. NaN is skipped. */
export function addValues(
  out: Float64Array,
  at: number,
  values: Float64Array,
  rows: Uint32Array | undefined,
  from: number,
  to: number,
): void {
  let sum = out[at + SUM], rest = out[at + REST], min = out[at + MIN], max = out[at + MAX];
  let skipped = 0;
  for (let k = from; k < to; k++) {
    const value = values[rows === undefined ? k : rows[k]];
    if (!(value >= min && value <= max)) {
      if (value !== value) {
        skipped++;
        continue;
      }
      if (value < min) min = value;
      if (value > max) max = value;
    }
    const next = sum + value, added = next - sum;
    rest += sum - (next - added) + (value - added);
    sum = next;
  }
  out[at + COUNT] += to - from - skipped;
  out[at + SUM] = sum;
  out[at + REST] = rest;
  out[at + MIN] = min;
  out[at + MAX] = max;
}

/** Writes to zeroed `out` the aggregate of each range of `values` between two `starts`. */
export function aggregateRanges(
  out: Float64Array,
  values: Float64Array,
  starts: Uint32Array,
): void {
  for (let range = 1, at = 0; range < starts.length; range++, at += SLOTS) {
    const from = starts[range - 1], to = starts[range], value = values[from];
    // At fine levels most cells hold one point.
    if (to - from === 1 && value === value) {
      out[at + COUNT] = 1;
      out[at + SUM] = value + 0;
      out[at + MIN] = out[at + MAX] = value;
    } else {
      clear(out, at);
      addValues(out, at, values, undefined, from, to);
    }
  }
}

/** Adds to `out[at]` the aggregates in `runs`, which are starts and ends, each moved by `shift`. */
export function addRuns(
  out: Float64Array,
  at: number,
  aggregates: Float64Array,
  runs: readonly number[],
  shift: number,
): void {
  let values = out[at + COUNT], sum = out[at + SUM], rest = out[at + REST];
  let min = out[at + MIN], max = out[at + MAX];
  for (let r = 0; r < runs.length; r += 2) {
    for (
      let k = SLOTS * (runs[r] + shift), end = SLOTS * (runs[r + 1] + shift);
      k < end;
      k += SLOTS
    ) {
      const value = aggregates[k + SUM], next = sum + value, added = next - sum;
      rest += sum - (next - added) + (value - added) + aggregates[k + REST];
      sum = next;
      values += aggregates[k + COUNT];
      if (aggregates[k + MIN] < min) min = aggregates[k + MIN];
      if (aggregates[k + MAX] > max) max = aggregates[k + MAX];
    }
  }
  out[at + COUNT] = values;
  out[at + SUM] = sum;
  out[at + REST] = rest;
  out[at + MIN] = min;
  out[at + MAX] = max;
}

const run = [0, 0];

/** Adds the aggregates numbered [from, to) to `out[at]`. */
export function addRange(
  out: Float64Array,
  at: number,
  aggregates: Float64Array,
  from: number,
  to: number,
): void {
  run[0] = from;
  run[1] = to;
  addRuns(out, at, aggregates, run, 0);
}

/** Appends [from, to) to a list of runs, joining it to the last if they meet. */
export function pushRun(runs: number[], from: number, to: number): void {
  if (runs.length > 0 && runs[runs.length - 1] === from) runs[runs.length - 1] = to;
  else if (from < to) runs.push(from, to);
}
