// A stable sample sort of rows by leaf key, cut into tasks that any thread may take.
//
// 1. `key` cleans a chunk of rows, keys them and finds each row's bucket among sampled splitters,
//    so buckets are even however skewed the data is.
// 2. `scatter` moves a chunk to its buckets.
// 3. `sort` orders one bucket, which fits the cache, and `permute` does the same to its columns.
import type { Keyer } from "./key.ts";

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
  /** A power of two. Bucket `buckets + r` stands for drop reason `r`. */
  buckets: number;
  /** A search tree of `rank`s, rooted at index 1. */
  splitters: Float64Array;
  hi: Uint32Array;
  lo: Uint32Array;
  /** A row's bucket after `key`; its place after `scatter`. Dropped rows share one spare place. */
  place: Uint32Array;
  /** By chunk and bucket: the rows counted by `key`, then the first place for `scatter`. */
  counts: Uint32Array;
}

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
  /** Where each row stood before its bucket was sorted. */
  moved: Uint32Array;
}

/** The steps that run as tasks. Each takes its state and a chunk's or a bucket's number. */
export interface SortSteps {
  key(rows: Unsorted, chunk: number): void;
  scatter(state: { rows: Unsorted; sorted: Sorted }, chunk: number): void;
  sort(sorted: Sorted, bucket: number): void;
  permute(state: { sorted: Sorted; columns: Float64Array[] }, bucket: number): void;
}

/** The steps, and what one thread does between them. */
export interface Sorter extends SortSteps {
  /** Fills `rows.splitters`. */
  sample(rows: Unsorted): void;
  /** Turns `rows.counts` into places, fills `starts`, and returns the drops by reason. */
  layOut(rows: Unsorted, starts: Uint32Array): number[];
  /** Lets go of the scratch memory. */
  release(): void;
}

/** Workers get this function as source text, so it must use nothing from outside itself. */
export function createSorter({ leafKey }: Keyer): Sorter {
  const REASONS = 5;

  /** The key's first 53 bits, which a double holds exactly. */
  const rank = (hi: number, lo: number): number => hi * 4194304 + (lo >>> 10);

  /** The index of the reason to drop row `k`, or -1. */
  function dropReason(rows: Unsorted, k: number): number {
    const x = rows.lng[k], y = rows.lat[k], box = rows.bounds;
    if (!(Math.abs(x) <= 180 && Math.abs(y) <= 90)) return isFinite(x) && isFinite(y) ? 1 : 0;
    if (x === 0 && y === 0 && !rows.keepNullIsland) return 2;
    if (y < box[1] || y > box[3]) return 3;
    if (box[0] <= box[2] ? x < box[0] || x > box[2] : x < box[0] && x > box[2]) return 3;
    return rows.wanted !== undefined && rows.wanted[k] === 0 ? 4 : -1;
  }

  function sample(rows: Unsorted): void {
    const { buckets, splitters, lng, lat, hi, lo } = rows;
    const ranks = new Float64Array(16 * (buckets - 1));
    let found = 0;
    for (let n = 0; n < ranks.length; n++) {
      // Golden-ratio steps do not fall in with any period of the data.
      const k = Math.floor((n * 0.6180339887498949 % 1) * lng.length);
      if (dropReason(rows, k) >= 0) continue;
      leafKey(lng[k], lat[k], hi, lo, k);
      ranks[found++] = rank(hi[k], lo[k]);
    }
    ranks.subarray(0, found).sort();
    for (let width = 1; width < buckets; width *= 2) {
      for (let n = 0; n < width; n++) {
        splitters[width + n] = ranks[Math.floor((n + 0.5) / width * found)];
      }
    }
  }

  function key(rows: Unsorted, chunk: number): void {
    const { lng, lat, hi, lo, place, splitters, buckets, counts } = rows;
    const from = chunk * rows.chunkRows, to = Math.min(lng.length, from + rows.chunkRows);
    for (let k = from; k < to; k++) {
      const reason = dropReason(rows, k);
      if (reason < 0) leafKey(lng[k], lat[k], hi, lo, k);
      place[k] = reason + 1;
    }
    // Four searches at a time and no branches, so that their loads overlap.
    const base = chunk * (buckets + REASONS), last = to - 1;
    const put = (k: number, node: number): void => {
      if (k > last) return;
      const bucket = place[k] === 0 ? node - buckets : buckets + place[k] - 1;
      place[k] = bucket;
      counts[base + bucket]++;
    };
    for (let k = from; k < to; k += 4) {
      const k1 = Math.min(k + 1, last), k2 = Math.min(k + 2, last), k3 = Math.min(k + 3, last);
      const r0 = rank(hi[k], lo[k]), r1 = rank(hi[k1], lo[k1]);
      const r2 = rank(hi[k2], lo[k2]), r3 = rank(hi[k3], lo[k3]);
      let n0 = 1, n1 = 1, n2 = 1, n3 = 1;
      while (n0 < buckets) {
        n0 = (n0 << 1) | +(r0 > splitters[n0]);
        n1 = (n1 << 1) | +(r1 > splitters[n1]);
        n2 = (n2 << 1) | +(r2 > splitters[n2]);
        n3 = (n3 << 1) | +(r3 > splitters[n3]);
      }
      put(k, n0);
      put(k + 1, n1);
      put(k + 2, n2);
      put(k + 3, n3);
    }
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

  function scatter({ rows, sorted }: { rows: Unsorted; sorted: Sorted }, chunk: number): void {
    const { place, counts, buckets, hi, lo, lng, lat } = rows;
    const { order, hi: toHi, lo: toLo, lng: toLng, lat: toLat } = sorted;
    const from = chunk * rows.chunkRows, to = Math.min(lng.length, from + rows.chunkRows);
    const base = chunk * (buckets + REASONS);
    for (let k = from; k < to; k++) {
      const bucket = place[k], at = counts[base + bucket];
      counts[base + bucket] = at + +(bucket < buckets);
      place[k] = at;
      order[at] = k;
    }
    // One array a loop keeps the open cache lines few.
    for (let k = from; k < to; k++) toHi[place[k]] = hi[k];
    for (let k = from; k < to; k++) toLo[place[k]] = lo[k];
    for (let k = from; k < to; k++) toLng[place[k]] = lng[k];
    for (let k = from; k < to; k++) toLat[place[k]] = lat[k];
  }

  let words = new Uint32Array(0), doubles = new Float64Array(0);
  const histograms: Uint32Array[] = [];
  const SMALL = 24, MAX_BITS = 14;

  function reserve(length: number): void {
    if (doubles.length >= 2 * length) return;
    doubles = new Float64Array(2 * length);
    words = new Uint32Array(doubles.buffer);
  }

  /** Radix passes from the first bit that differs, until only runs of `SMALL` rows are unordered. */
  function radix(sorted: Sorted, from: number, to: number, depth: number): void {
    const { hi, lo, moved } = sorted, length = to - from;
    let hiBits = 0, loBits = 0;
    for (let k = from + 1; k < to; k++) {
      hiBits |= hi[k] ^ hi[from];
      loBits |= lo[k] ^ lo[from];
    }
    if ((hiBits | loBits) === 0) return;
    // The digit is the top of the 32 bits that follow the shared ones.
    const source = hiBits !== 0 ? hi : lo, skip = Math.clz32(hiBits !== 0 ? hiBits : loBits);
    const tail = hiBits !== 0 ? -1 : 0;
    const bits = Math.min(MAX_BITS, 32 - Math.clz32(length)), size = 1 << bits;
    const ends = histograms[depth] ??= new Uint32Array(1 << MAX_BITS);
    ends.fill(0, 0, size);
    const copy = words;
    for (let k = from, at = 0; k < to; k++, at += 4) {
      const digit = ((source[k] << skip) | (((lo[k] & tail) >>> 1) >>> (31 - skip))) >>>
        (32 - bits);
      ends[digit]++;
      copy[at] = digit;
      copy[at + 1] = hi[k];
      copy[at + 2] = lo[k];
      copy[at + 3] = moved[k];
    }
    let largest = 0;
    for (let digit = 0, next = from; digit < size; digit++) {
      const count = ends[digit];
      ends[digit] = next;
      next += count;
      largest |= count;
    }
    for (let at = 0; at < 4 * length; at += 4) {
      const k = ends[copy[at]]++;
      hi[k] = copy[at + 1];
      lo[k] = copy[at + 2];
      moved[k] = copy[at + 3];
    }
    if (largest <= SMALL) return;
    for (let digit = 0, start = from; digit < size; start = ends[digit++]) {
      if (ends[digit] - start > SMALL) radix(sorted, start, ends[digit], depth + 1);
    }
  }

  function reorder(column: Float64Array, moved: Uint32Array, from: number, to: number): void {
    const copy = doubles;
    for (let k = from; k < to; k++) copy[k - from] = column[k];
    for (let k = from; k < to; k++) column[k] = copy[moved[k]];
  }

  function sort(sorted: Sorted, bucket: number): void {
    const { hi, lo, moved, order } = sorted;
    const from = sorted.starts[bucket], to = sorted.starts[bucket + 1];
    for (let k = from; k < to; k++) moved[k] = k - from;
    let ordered = from + 1;
    while (
      ordered < to &&
      (hi[ordered - 1] < hi[ordered] ||
        (hi[ordered - 1] === hi[ordered] && lo[ordered - 1] <= lo[ordered]))
    ) ordered++;
    if (ordered >= to) return;

    reserve(to - from);
    radix(sorted, from, to, 0);
    for (let k = from + 1; k < to; k++) {
      const h = hi[k], l = lo[k], m = moved[k];
      let at = k;
      for (; at > from && (hi[at - 1] > h || (hi[at - 1] === h && lo[at - 1] > l)); at--) {
        hi[at] = hi[at - 1];
        lo[at] = lo[at - 1];
        moved[at] = moved[at - 1];
      }
      hi[at] = h;
      lo[at] = l;
      moved[at] = m;
    }
    const copy = words;
    for (let k = from; k < to; k++) copy[k - from] = order[k];
    for (let k = from; k < to; k++) order[k] = copy[moved[k]];
    reorder(sorted.lng, moved, from, to);
    reorder(sorted.lat, moved, from, to);
  }

  function permute(state: { sorted: Sorted; columns: Float64Array[] }, bucket: number): void {
    const { starts, moved } = state.sorted, from = starts[bucket], to = starts[bucket + 1];
    let first = from;
    while (first < to && moved[first] === first - from) first++;
    if (first === to) return;
    reserve(to - from);
    for (const column of state.columns) reorder(column, moved, from, to);
  }

  function release(): void {
    doubles = new Float64Array(0);
    words = new Uint32Array(0);
  }

  return { sample, key, layOut, scatter, sort, permute, release };
}
