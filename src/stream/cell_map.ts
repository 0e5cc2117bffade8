// The cells of points that come in any order. A hash table finds a point's cell, so only the cells
// are ever sorted, once, and memory follows their number alone.
import { withRoom } from "../memory.ts";
import { allocateTable, type CellTable } from "../block/table.ts";
import { allocateKeys, hiMask, loMask } from "../cells/id.ts";
import { simdKeyer } from "../cells/simd_keys.ts";

/** The words of a cell's entry: its least leaf key, then its greatest. */
const WORDS = 4;
/** Rows that are keyed together, and whose memory is fetched together if the cells are many. */
const BLOCK = 512, CACHED_CELLS = 1 << 15;
const { hi, lo } = allocateKeys(BLOCK), ahead = new Int32Array(BLOCK);

function hashOf(hi: number, lo: number): number {
  const hash = Math.imul(hi, 0x9e3779b1) ^ lo;
  return Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
}

/** The slot to try first. The hash's top bits choose it, so that growing keeps the slots' order. */
const home = (hash: number, slots: Int32Array): number =>
  (hash >>> (Math.clz32(slots.length) + 2)) << 1;

/** Cells are numbered in the order of their first points. */
export class CellMap {
  readonly level: number;
  length = 0;
  readonly #high: number;
  readonly #low: number;
  #keys = new Uint32Array(WORDS * 1024);
  #counts = new Float64Array(1024);
  /** Open addressing, at most half full. A slot is a cell's number plus one (or 0), and its hash. */
  #slots = new Int32Array(4 * 1024);

  constructor(level: number) {
    [this.level, this.#high, this.#low] = [level, hiMask(level), loMask(level)];
  }

  /** The slot that has the leaf's cell, or else a free one, which gets the hash. */
  #slotOf(hi: number, lo: number): number {
    const slots = this.#slots, keys = this.#keys, high = this.#high, low = this.#low;
    const hash = hashOf(hi & high, lo & low);
    let slot = home(hash, slots);
    for (; slots[slot] !== 0; slot = (slot + 2) & (slots.length - 1)) {
      if (slots[slot + 1] !== hash) continue;
      const at = WORDS * (slots[slot] - 1);
      if ((((keys[at] ^ hi) & high) | ((keys[at + 1] ^ lo) & low)) === 0) return slot;
    }
    slots[slot + 1] = hash;
    return slot;
  }

  /** The cell of the block's `k`th key, which it adds if it is new. */
  #cellOf(k: number): number {
    const slots = this.#slots, slot = this.#slotOf(hi[k] | 0, lo[k] | 0);
    if (slots[slot] === 0) {
      this.#keys[WORDS * this.length] = hi[k];
      this.#keys[WORDS * this.length + 1] = lo[k];
      slots[slot] = ++this.length;
    }
    return slots[slot] - 1;
  }

  #grow(): void {
    const room = 2 * this.#counts.length, old = this.#slots;
    this.#keys = withRoom(this.#keys, WORDS * room);
    this.#counts = withRoom(this.#counts, room);
    const slots = this.#slots = new Int32Array(4 * room);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      let slot = home(old[from + 1], slots);
      while (slots[slot] !== 0) slot = (slot + 2) & (slots.length - 1);
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }

  /** Counts each row whose entry in `codes` is not below 0, and writes every row's cell, or -1, to `cells`. */
  addPoints(lng: Float64Array, lat: Float64Array, codes: Int32Array, cells: Int32Array): void {
    for (let from = 0; from < cells.length; from += BLOCK) {
      const count = Math.min(BLOCK, cells.length - from), to = from + count;
      simdKeyer.leafKeys(lng.subarray(from, to), lat.subarray(from, to), 0, count, hi, lo);
      if (this.length + count > this.#counts.length) this.#grow();
      if (this.length > CACHED_CELLS) this.#prefetch(count);
      this.#fill(codes.subarray(from, to), cells.subarray(from, to));
    }
  }

  /** Reads what `#fill` will. With no branch to wait for, the cache misses overlap. */
  #prefetch(count: number): void {
    const slots = this.#slots, keys = this.#keys, counts = this.#counts;
    const high = this.#high, low = this.#low;
    for (let k = 0; k < count; k++) {
      ahead[k] = home(hashOf(hi[k] & high, lo[k] & low), slots);
    }
    for (let k = 0; k < count; k++) ahead[k] = (slots[ahead[k]] - 1) & (counts.length - 1);
    for (let k = 0; k < count; k++) ahead[k] = keys[WORDS * ahead[k]] ^ counts[ahead[k]];
  }

  /** `addPoints` for the block whose keys are in `hi` and `lo`. */
  #fill(codes: Int32Array, cells: Int32Array): void {
    const slots = this.#slots, keys = this.#keys, counts = this.#counts;
    const high = this.#high | 0, low = this.#low | 0;
    for (let k = 0; k < cells.length; k++) {
      if (codes[k] < 0) {
        cells[k] = -1;
        continue;
      }
      const h = hi[k], l = lo[k];
      // Most points find their cell in the first slot.
      let cell = slots[home(hashOf(h & high, l & low), slots)] - 1, at = WORDS * cell;
      if (cell < 0 || (((keys[at] ^ h) & high) | ((keys[at + 1] ^ l) & low)) !== 0) {
        cell = this.#cellOf(k);
        at = WORDS * cell;
      }
      cells[k] = cell;
      if (h <= keys[at] && (h < keys[at] || l < keys[at + 1])) {
        keys[at] = h;
        keys[at + 1] = l;
      }
      if (h >= keys[at + 2] && (h > keys[at + 2] || l > keys[at + 3])) {
        keys[at + 2] = h;
        keys[at + 3] = l;
      }
      counts[cell]++;
    }
  }

  /** The cells in key order, with no columns, and the place there of each cell's number. */
  sorted(): { table: CellTable; places: Int32Array } {
    const { length } = this, keys = this.#keys, table = allocateTable(this.level, length, 0);
    // As 64-bit numbers the keys sort natively, several times faster than with a comparison.
    const sorted = new BigUint64Array(length), words = new Uint32Array(sorted.buffer);
    for (let cell = 0; cell < length; cell++) {
      words[2 * cell] = keys[WORDS * cell + 1];
      words[2 * cell + 1] = keys[WORDS * cell];
    }
    sorted.sort();
    const places = new Int32Array(length), { first, last, offsets } = table;
    for (let k = 0; k < length; k++) {
      const cell = this.#slots[this.#slotOf(words[2 * k + 1], words[2 * k])] - 1;
      places[cell] = k;
      first.hi[k] = keys[WORDS * cell];
      first.lo[k] = keys[WORDS * cell + 1];
      last.hi[k] = keys[WORDS * cell + 2];
      last.lo[k] = keys[WORDS * cell + 3];
      offsets[k + 1] = offsets[k] + this.#counts[cell];
    }
    return { table, places };
  }
}
