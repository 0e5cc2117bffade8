// Which slots have more than one point, in a quarter of a byte for each.

/** The points before each slot, and at the end all of them. Doubles count past 2^32. */
export type Offsets = Float64Array | Uint32Array;

export interface Crowding {
  /** The number of slots. */
  length: number;
  /** For every 32 slots, a bit for each that is crowded, and then the crowded slots before them. */
  words: Int32Array;
}

function countBits(bits: number): number {
  bits -= (bits >>> 1) & 0x55555555;
  bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
  return Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function crowdingOf(offsets: Offsets): Crowding {
  const length = offsets.length - 1, words = new Int32Array(2 * (length >>> 5) + 2);
  for (let at = 0, before = 0; at < words.length; at += 2) {
    let bits = 0;
    for (let slot = 16 * at, end = Math.min(slot + 32, length); slot < end; slot++) {
      if (offsets[slot + 1] - offsets[slot] > 1) bits |= 1 << slot;
    }
    words[at] = bits;
    words[at + 1] = before;
    before += countBits(bits);
  }
  return { length, words };
}

export const isCrowded = ({ words }: Crowding, slot: number): boolean =>
  ((words[2 * (slot >>> 5)] >>> slot) & 1) === 1;

/** The crowded slots before `slot`, which may be `length`. */
export function crowdedBefore({ words }: Crowding, slot: number): number {
  const at = 2 * (slot >>> 5);
  return words[at + 1] + countBits(words[at] & ~(-1 << slot));
}

/** The crowded slots in ascending order. */
export function listCrowded(crowding: Crowding): Uint32Array {
  const { words, length } = crowding, slots = new Uint32Array(crowdedBefore(crowding, length));
  for (let at = 0, next = 0; at < words.length; at += 2) {
    for (let bits = words[at]; bits !== 0; bits &= bits - 1) {
      slots[next++] = 16 * at + 31 - Math.clz32(bits & -bits);
    }
  }
  return slots;
}
