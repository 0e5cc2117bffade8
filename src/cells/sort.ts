// A stable sample sort of rows by leaf key, cut into tasks that any thread may take.
//
// 1. `key` cleans a chunk of rows, keys them and finds each row's bucket in a trie of a sample,
//    so buckets are even however skewed the data is.
// 2. `scatter` moves a chunk to its buckets, and `number` notes where its rows came from.
// 3. `sort` orders one bucket, which fits the cache, and `permute` does the same to its columns.
import type { Keyer } from "./key.ts";
import type { RadixSorter } from "./radix.ts";

/** Why rows are dropped, in the order in which they are tested and counted. */
export const DROP_REASONS = [
  "missing",
  "out_of_range",
  "null_island",
  "outside_bounds",
  "where",
] as const;

/** The rows in source order. */
export interface Unsorted {
  lng: Float64Array;
  lat: Float64Array;
  /** 0 where the row fails the user's condition. */
  wanted: Uint8Array | undefined;
  bounds: Float64Array;
  keepNullIsland: boolean;
  chunkRows: number;
  /** Bucket `buckets + r` stands for drop reason `r`. */
  buckets: number;
  /**
   * Nodes of 4,096 entries, each for 12 more bits of a key: `~bucket`, or where the next node
   * starts.
   */
  trie: Int32Array;
  hi: Uint32Array;
  lo: Uint32Array;
  /** A row's bucket after `key`; its place after `scatter`. Dropped rows share one spare place. */
  place: Uint32Array;
  /** By chunk and bucket: the rows counted by `key`, then the first place for `scatter`. */
  counts: Uint32Array;
}

/** What decides whether a row is dropped. */
export type Cleaning = Pick<Unsorted, "lng" | "lat" | "wanted" | "bounds" | "keepNullIsland">;

/** The kept rows, by bucket and in the end by key. */
export interface Sorted {
  /** Where each bucket starts, and the last one ends. */
  starts: Uint32Array;
  hi: Uint32Array;
  lo: Uint32Array;
  lng: Float64Array;
  lat: Float64Array;
  /** Each row's index in the source. */
  order: Uint32Array;
  /** Where in its bucket each row stood before the sort. */
  moved: Uint32Array;
  /** 1 for each bucket that was not in order. Only those have `moved`. */
  changed: Uint8Array;
}

/** The steps that run as tasks. Each takes its state and a chunk's or a bucket's number. */
export interface SortSteps {
  /**
   * Maps the pages of a sixteenth of a fresh buffer, which costs more than filling them. It changes
   * no byte, so another thread may be filling the buffer.
   */
  touch(state: { buffers: ArrayBufferLike[] }, task: number): void;
  key(rows: Unsorted, chunk: number): void;
  scatter(state: { rows: Unsorted; sorted: Sorted }, chunk: number): void;
  number(state: { rows: Unsorted; sorted: Sorted }, chunk: number): void;
  sort(sorted: Sorted, bucket: number): void;
  permute(state: { sorted: Sorted; columns: Float64Array[] }, bucket: number): void;
}

/** The steps, and what one thread does between them. */
export interface Sorter extends SortSteps {
  /** The index in `DROP_REASONS` of the reason to drop row `k`, or -1. */
  dropReason(rows: Cleaning, k: number): number;
  /** The `trie` that spreads the rows evenly over their buckets. */
  sample(rows: Unsorted): Int32Array;
  /** Turns `rows.counts` into places, fills `starts`, and returns the drops by reason. */
  layOut(rows: Unsorted, starts: Uint32Array): number[];
  /** Moves the values of the rows that start at `from` to their places in `out`. */
  moveDoubles(values: Float64Array, place: Uint32Array, from: number, out: Float64Array): void;
  /** Lets go of the scratch memory. */
  release(): void;
}

/** Workers get this function as source text, so it must use nothing from outside itself. */
export function createSorter({ leafKeys }: Keyer, radix: RadixSorter): Sorter {
  const REASONS = 5;

  function dropReason(rows: Cleaning, k: number): number {
    const x = rows.lng[k], y = rows.lat[k], box = rows.bounds;
    if (!(Math.abs(x) <= 180 && Math.abs(y) <= 90)) return isFinite(x) && isFinite(y) ? 1 : 0;
    if (x === 0 && y === 0 && !rows.keepNullIsland) return 2;
    if (y < box[1] || y > box[3]) return 3;
    if (box[0] <= box[2] ? x < box[0] || x > box[2] : x < box[0] && x > box[2]) return 3;
    return rows.wanted !== undefined && rows.wanted[k] === 0 ? 4 : -1;
  }

  function sample(rows: Unsorted): Int32Array {
    const { buckets, lng, lat, hi, lo } = rows, keys: number[] = [];
    for (let n = 0; n < 32 * (buckets - 1); n++) {
      // Golden-ratio steps do not fall in with any period of the data.
      const k = Math.floor((n * 0.6180339887498949 % 1) * lng.length);
      if (dropReason(rows, k) >= 0) continue;
      leafKeys(lng, lat, k, k + 1, hi, lo);
      keys.push(k);
    }
    keys.sort((a, b) => hi[a] - hi[b] || lo[a] - lo[b]);
    const nodes: Int32Array[] = [];
    const addNode = (from: number, to: number, depth: number): number => {
      const node = new Int32Array(4096), start = 4096 * (nodes.push(node) - 1);
      for (let digit = 0, end = from; digit < 4096; digit++, from = end) {
        while (end < to && digitOf(hi[keys[end]], lo[keys[end]], depth) === digit) end++;
        node[digit] = depth < 4 && (end - from) * buckets > 2 * keys.length
          ? addNode(from, end, depth + 1)
          : ~Math.floor(from * buckets / (keys.length + 1));
      }
      return start;
    };
    addNode(0, keys.length, 0);
    const trie = new Int32Array(4096 * nodes.length);
    nodes.forEach((node, k) => trie.set(node, 4096 * k));
    return trie;
  }

  /** The key's 12 bits for a node at `depth`, from 0 to 4. */
  function digitOf(hi: number, lo: number, depth: number): number {
    if (depth < 2) return (hi >>> (19 - 12 * depth)) & 4095;
    return (depth === 2 ? (hi << 5) | (lo >>> 27) : lo >>> (51 - 12 * depth)) & 4095;
  }

  function classify(rows: Unsorted, from: number, to: number, base: number): void {
    const { lng, lat, hi, lo, place, trie, buckets, counts, wanted } = rows;
    const box = rows.bounds, west = box[0], south = box[1], east = box[2], north = box[3];
    for (let k = from; k < to; k++) {
      const x = lng[k], y = lat[k];
      const plain = x >= west && x <= east && y >= south && y <= north && x !== 0 &&
        (wanted === undefined || wanted[k] !== 0);
      const reason = plain ? -1 : dropReason(rows, k);
      let entry = reason < 0 ? 0 : ~(buckets + reason);
      const h = hi[k] | 0, l = lo[k] | 0;
      if (entry >= 0) entry = trie[digitOf(h, l, 0)];
      if (entry >= 0) entry = trie[entry | digitOf(h, l, 1)];
      if (entry >= 0) entry = trie[entry | digitOf(h, l, 2)];
      for (let depth = 3; entry >= 0; depth++) entry = trie[entry | digitOf(h, l, depth)];
      place[k] = ~entry;
      counts[base + ~entry]++;
    }
  }

  function key(rows: Unsorted, chunk: number): void {
    const end = Math.min(rows.lng.length, (chunk + 1) * rows.chunkRows);
    for (let from = chunk * rows.chunkRows; from < end; from += 1024) {
      const to = Math.min(from + 1024, end);
      leafKeys(rows.lng, rows.lat, from, to, rows.hi, rows.lo);
      classify(rows, from, to, chunk * (rows.buckets + REASONS));
    }
  }

  function touch({ buffers }: { buffers: ArrayBufferLike[] }, task: number): void {
    const buffer = new Uint8Array(buffers[task >> 4]), share = Math.ceil(buffer.length / 16);
    const end = Math.min(buffer.length, ((task & 15) + 1) * share);
    for (let at = (task & 15) * share; at < end; at += 4096) Atomics.or(buffer, at, 0);
  }

  function layOut({ buckets, counts }: Unsorted, starts: Uint32Array): number[] {
    const stride = buckets + REASONS, dropped = new Array<number>(REASONS).fill(0);
    let next = 0;
    for (let bucket = 0; bucket < stride; bucket++) {
      if (bucket <= buckets) starts[bucket] = next;
      for (let at = bucket; at < counts.length; at += stride) {
        const count = counts[at];
        counts[at] = next;
        if (bucket < buckets) next += count;
        else dropped[bucket - buckets] += count;
      }
    }
    return dropped;
  }

  function seat(
    { place, counts, buckets }: Unsorted,
    from: number,
    to: number,
    base: number,
  ): void {
    for (let k = from; k < to; k++) {
      const bucket = place[k], at = place[k] = counts[base + bucket];
      counts[base + bucket] = at + ((bucket - buckets) >>> 31);
    }
  }

  function scatter({ rows, sorted }: { rows: Unsorted; sorted: Sorted }, chunk: number): void {
    const { place } = rows, from = chunk * rows.chunkRows;
    const to = Math.min(place.length, from + rows.chunkRows);
    seat(rows, from, to, chunk * (rows.buckets + REASONS));
    // One array a loop keeps the open cache lines few.
    moveWords(rows.hi, place, from, to, sorted.hi);
    moveWords(rows.lo, place, from, to, sorted.lo);
    moveDoubles(rows.lng.subarray(from, to), place, from, sorted.lng);
    moveDoubles(rows.lat.subarray(from, to), place, from, sorted.lat);
  }

  function number({ rows, sorted }: { rows: Unsorted; sorted: Sorted }, chunk: number): void {
    const { place, chunkRows } = rows, { order } = sorted;
    for (let k = chunk * chunkRows, to = Math.min(place.length, k + chunkRows); k < to; k++) {
      order[place[k]] = k;
    }
  }

  function moveWords(
    words: Uint32Array,
    place: Uint32Array,
    from: number,
    to: number,
    out: Uint32Array,
  ): void {
    for (let k = from; k < to; k++) out[place[k]] = words[k];
  }

  function moveDoubles(
    values: Float64Array,
    place: Uint32Array,
    from: number,
    out: Float64Array,
  ): void {
    for (let k = 0, count = values.length; k < count; k++) out[place[from + k]] = values[k];
  }

  function sort(sorted: Sorted, bucket: number): void {
    const part = <T extends Uint32Array | Float64Array>(array: T): T =>
      array.subarray(sorted.starts[bucket], sorted.starts[bucket + 1]) as T;
    const moved = part(sorted.moved);
    if (!radix.sort(part(sorted.hi), part(sorted.lo), moved)) return;
    sorted.changed[bucket] = 1;
    radix.reorderWords(part(sorted.order), moved);
    radix.reorder(part(sorted.lng), moved);
    radix.reorder(part(sorted.lat), moved);
  }

  function permute(state: { sorted: Sorted; columns: Float64Array[] }, bucket: number): void {
    const { starts, moved, changed } = state.sorted, from = starts[bucket], to = starts[bucket + 1];
    if (changed[bucket] === 0) return;
    for (const column of state.columns) {
      radix.reorder(column.subarray(from, to), moved.subarray(from, to));
    }
  }

  const { release } = radix;
  return {
    dropReason,
    touch,
    sample,
    key,
    layOut,
    scatter,
    number,
    moveDoubles,
    sort,
    permute,
    release,
  };
}
