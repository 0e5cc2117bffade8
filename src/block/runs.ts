/** Ranges in ascending order, as starts and ends in turn. */
export type Runs = ArrayLike<number>;

/** Appends [from, to) to a list of runs, joining it to the last if they meet. */
export function pushRun(runs: number[], from: number, to: number): void {
  if (runs.length > 0 && runs[runs.length - 1] === from) runs[runs.length - 1] = to;
  else if (from < to) runs.push(from, to);
}

/** How many items the runs hold. */
export function runsLength(runs: Runs): number {
  let length = 0;
  for (let r = 0; r < runs.length; r += 2) length += runs[r + 1] - runs[r];
  return length;
}

const fetched = new Float64Array(1);

/**
 * Reads a little of the first cache lines of each run of items, which have `width` doubles each. So
 * the waits for memory overlap, where a loop with branches would wait for one run after another.
 */
export function prefetchRuns(array: Float64Array, runs: Runs, width: number): void {
  let sum = 0;
  for (let r = 0; r < runs.length; r += 2) {
    const first = width * runs[r] | 0, last = width * runs[r + 1] - 1 | 0;
    sum += array[first] + array[Math.min(first + 8, last)] +
      (array[Math.min(first + 16, last)] + array[last]);
  }
  fetched[0] = sum;
}

/** The first index from `from` at which the ascending `list` is not below `value`. */
export function seek(list: ArrayLike<number>, value: number, from: number): number {
  // The answer is usually near, so gallop towards it.
  let to = from;
  for (let step = 1; to < list.length && list[to] < value; step *= 2) {
    from = to + 1;
    to = Math.min(to + step, list.length);
  }
  while (from < to) {
    const middle = from + ((to - from) >>> 1);
    if (list[middle] < value) from = middle + 1;
    else to = middle;
  }
  return from;
}
