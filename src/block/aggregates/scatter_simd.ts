// Adds values to the summaries of a few slots, two columns at a time. The kernel's source is
// tools/summary_kernel.ts.
import type { Picks } from "./state.ts";
import { PARTS } from "./summary.ts";
import { SUMMARY_KERNEL } from "./summary_kernel.ts";

const { WIDTH } = PARTS;

interface Calls {
  /** Brings the summaries of both columns into the layout that `scatter` adds to. */
  join(slots: number): void;
  scatter(count: number, firstSlot: number, slots: number): void;
  /** The inverse of `join`. */
  part(slots: number): void;
}

type Exports =
  & Calls
  & Record<"BLOCK" | "SLOTS" | "VALUES" | "PLACES" | "SUMMARIES", { value: number }>
  & {
    memory: { buffer: ArrayBuffer };
  };

interface Kernel extends Calls {
  places: Int32Array;
  /** One array for each of the two columns. */
  values: Float64Array[];
  summaries: Float64Array[];
}

/** Small inputs never pay for compiling: the kernel starts once this many values have come. */
const WARM_UP = 200_000;
let seen = 0, kernel: Kernel | null | undefined;

function compile(): Kernel | null {
  try {
    const bytes = Uint8Array.from(atob(SUMMARY_KERNEL), (letter) => letter.charCodeAt(0));
    const { join, scatter, part, memory: { buffer }, BLOCK, SLOTS, VALUES, PLACES, SUMMARIES } =
      new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports as unknown as Exports;
    const pair = (at: number, length: number): Float64Array[] =>
      [0, 1].map((k) => new Float64Array(buffer, at + 8 * length * k, length));
    return {
      join,
      scatter,
      part,
      places: new Int32Array(buffer, PLACES.value, BLOCK.value),
      values: pair(VALUES.value, BLOCK.value),
      summaries: pair(SUMMARIES.value, WIDTH * SLOTS.value),
    };
  } catch {
    // A browser may lack SIMD, or a page's policy may forbid WebAssembly.
    return null;
  }
}

/** Copies `length` picked values of two columns, from pick `from` on. */
function copyValues(
  [a, b]: readonly Float64Array[],
  rows: Uint32Array | undefined,
  from: number,
  length: number,
  [outA, outB]: readonly Float64Array[],
): void {
  if (rows === undefined) {
    outA.set(a.subarray(from, from + length));
    outB.set(b.subarray(from, from + length));
    return;
  }
  for (let k = 0; k < length; k++) {
    const row = rows[from + k];
    outA[k] = a[row];
    outB[k] = b[row];
  }
}

/**
 * Adds each column's picked values to its `summaries`, or returns false where the plain loop is to
 * do that.
 */
export function scatterWithSimd(
  summaries: readonly Float64Array[],
  columns: readonly Float64Array[],
  { rows, places, count, window }: Picks,
): boolean {
  const slots = window ? window[1] - window[0] : Infinity;
  // The summaries are copied in and out, which only pays for several values a slot.
  if (count < 64 + 2 * slots || (seen += count * columns.length) < WARM_UP) return false;
  if (kernel === undefined) kernel = compile();
  if (!kernel || WIDTH * slots > kernel.summaries[0].length) return false;
  const own = kernel.summaries, first = window![0], block = kernel.places.length;
  for (let column = 0; column < columns.length; column += 2) {
    // An odd column out fills both lanes.
    const pair = [column, Math.min(column + 1, columns.length - 1)];
    const sources = pair.map((k) => columns[k]);
    pair.forEach((k, lane) =>
      own[lane].set(summaries[k].subarray(WIDTH * first, WIDTH * (first + slots)))
    );
    kernel.join(slots);
    for (let from = 0; from < count; from += block) {
      const length = Math.min(block, count - from);
      copyValues(sources, rows, from, length, kernel.values);
      kernel.places.set(places.subarray(from, from + length));
      kernel.scatter(length, first, slots);
    }
    kernel.part(slots);
    pair.forEach((k, lane) =>
      summaries[k].set(own[lane].subarray(0, WIDTH * slots), WIDTH * first)
    );
  }
  return true;
}
