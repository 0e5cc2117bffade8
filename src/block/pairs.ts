// Numbers for the pairs of integers that occur, such as a cell and a group.
import { withRoom } from "../memory.ts";

function hashPair(first: number, second: number): number {
  const hash = Math.imul(first ^ (first >>> 15), 0x9e3779b1) ^ second;
  return Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
}

/** Pairs in ascending order. */
export interface SortedPairs {
  /** Where the pairs of each first member start, and the last ones end. */
  starts: Uint32Array;
  /** The second members. */
  seconds: Uint32Array;
  /** The place in this order of each pair's number. */
  places: Int32Array;
}

/** Numbers pairs of 32-bit integers from 0, in the order in which they first come. */
export class PairIndex {
  length = 0;
  /** The members of each pair, in turn. */
  pairs: Int32Array = new Int32Array(16);
  /** Open addressing, at most half full. A slot is a pair's number plus one, or 0. */
  #slots = new Int32Array(16);
  #shift = 28;

  /** The pair's number, which is `length - 1` if it is new. */
  add(first: number, second: number): number {
    const slots = this.#slots, { pairs } = this, last = slots.length - 1;
    let slot = hashPair(first, second) >>> this.#shift;
    for (let found; (found = slots[slot]) !== 0; slot = (slot + 1) & last) {
      if (pairs[2 * found - 2] === first && pairs[2 * found - 1] === second) return found - 1;
    }
    const number = this.length++;
    slots[slot] = number + 1;
    pairs[2 * number] = first;
    pairs[2 * number + 1] = second;
    if (2 * this.length === slots.length) this.#grow();
    return number;
  }

  #grow(): void {
    const slots = this.#slots = new Int32Array(2 * this.#slots.length), shift = --this.#shift;
    const pairs = this.pairs = withRoom(this.pairs, slots.length);
    for (let number = 0; number < this.length; number++) {
      let slot = hashPair(pairs[2 * number], pairs[2 * number + 1]) >>> shift;
      while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = number + 1;
    }
  }

  /** Orders pairs whose first members are in [0, `firsts`) and whose second are in [0, 2^21). */
  sorted(firsts: number): SortedPairs {
    const { pairs, length } = this, starts = new Uint32Array(firsts + 1);
    for (let number = 0; number < length; number++) starts[pairs[2 * number] + 1]++;
    for (let first = 0; first < firsts; first++) starts[first + 1] += starts[first];
    // A second member and a number fit one double, which sorts with no comparator.
    const keys = new Float64Array(length), next = starts.slice();
    for (let number = 0; number < length; number++) {
      keys[next[pairs[2 * number]]++] = pairs[2 * number + 1] * 2 ** 32 + number;
    }
    for (let first = 0; first < firsts; first++) {
      if (starts[first + 1] - starts[first] > 1) {
        keys.subarray(starts[first], starts[first + 1]).sort();
      }
    }
    const seconds = new Uint32Array(length), places = new Int32Array(length);
    for (let place = 0; place < length; place++) {
      seconds[place] = keys[place] / 2 ** 32;
      places[keys[place] >>> 0] = place;
    }
    return { starts, seconds, places };
  }
}

const double = new Float64Array(1), halves = new Int32Array(double.buffer);

/** The number of a double in `index`, by its bits. Both zeros are one value. */
export function addDouble(index: PairIndex, value: number): number {
  double[0] = value + 0;
  return index.add(halves[1], halves[0]);
}
