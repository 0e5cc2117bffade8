// The state behind std and var, by Welford's update and Chan's merge. The mean is held as an offset
// from the first value, so that noise on top of a huge number keeps all its digits.
import { withRoom } from "../../memory.ts";
import type { Filling, Picks, StateKind } from "./state.ts";

/** `SQUARES` is the sum of squared distances from the mean, which is `PIVOT + OFFSET`. */
const COUNT = 0, PIVOT = 1, OFFSET = 2, SQUARES = 3, WIDTH = 4;

export type Moments = Float64Array;

/** The variance of a sample, which takes two values. */
export function varianceOf(moments: Moments, slot: number): number | null {
  const count = moments[WIDTH * slot + COUNT];
  return count < 2 ? null : moments[WIDTH * slot + SQUARES] / (count - 1);
}

class MomentFilling implements Filling<Moments> {
  #out = new Float64Array(0);
  #length = 0;

  get bytes(): number {
    return this.#out.byteLength;
  }

  reserve(length: number): void {
    this.#length = Math.max(this.#length, length);
    this.#out = withRoom(this.#out, WIDTH * length);
  }

  addValues(values: Float64Array, { rows, places, count }: Picks): void {
    const out = this.#out;
    for (let k = 0; k < count; k++) {
      const at = WIDTH * places[k], value = values[rows === undefined ? k : rows[k]];
      if (at < 0 || value !== value) continue;
      if (++out[at + COUNT] === 1) out[at + PIVOT] = value;
      const shifted = value - out[at + PIVOT], step = shifted - out[at + OFFSET];
      out[at + OFFSET] += step * (1 / out[at + COUNT]);
      out[at + SQUARES] += step * (shifted - out[at + OFFSET]);
    }
  }

  addStates(source: Moments, { rows, places, count }: Picks): void {
    const out = this.#out;
    for (let k = 0; k < count; k++) {
      const at = WIDTH * places[k], from = WIDTH * (rows === undefined ? k : rows[k]);
      if (at < 0 || source[from + COUNT] === 0) continue;
      const before = out[at + COUNT], added = source[from + COUNT];
      if (before === 0) out[at + PIVOT] = source[from + PIVOT];
      const step = source[from + PIVOT] - out[at + PIVOT] +
        (source[from + OFFSET] - out[at + OFFSET]);
      const share = added / (out[at + COUNT] = before + added);
      out[at + OFFSET] += step * share;
      out[at + SQUARES] += source[from + SQUARES] + step * before * share * step;
    }
  }

  finish(length: number): Moments {
    return this.#out.subarray(0, WIDTH * length);
  }

  clear(): void {
    this.#out.fill(0, 0, WIDTH * this.#length);
    this.#length = 0;
  }
}

export const MOMENTS: StateKind<Moments> = {
  start: () => new MomentFilling(),
  bytes: (moments) => moments.byteLength,
  encode: (moments) => [moments],
  decode: (reader, length) => reader.doubles(WIDTH * length, "a column's moments"),
};
