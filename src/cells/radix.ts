// A stable radix sort of as many keys as fit the cache.

export interface RadixSorter {
  /**
   * Sorts the keys, and writes to `moved` where each stood. If they are in order, it only returns
   * false.
   */
  sort(hi: Uint32Array, lo: Uint32Array, moved: Uint32Array): boolean;
  /** Puts a column in the order that `sort` wrote. */
  reorder(column: Float64Array, moved: Uint32Array): void;
  reorderWords(column: Uint32Array, moved: Uint32Array): void;
  /** Lets go of the scratch memory, unless it is so small that the next sort should find it. */
  release(): void;
}

/** Workers get this function as source text, so it must use nothing from outside itself. */
export function createRadixSorter(): RadixSorter {
  /** Runs up to this long are left to an insertion sort. */
  const SMALL = 16;
  /** A digit has two halves of at most this many bits. */
  const HALF = 11;
  const lowEnds = new Int32Array(1 << HALF), highEnds = new Int32Array(1 << HALF);

  const allocate = (length: number) => {
    const buffer = new ArrayBuffer(20 * length);
    const [digits, byLow, picks] = [2, 3, 4].map((k) =>
      new Uint32Array(buffer, 4 * k * length, length)
    );
    const words = new Uint32Array(buffer, 0, length);
    return { doubles: new Float64Array(buffer, 0, length), words, digits, byLow, picks };
  };
  let scratch = allocate(0);
  const reserve = (length: number): typeof scratch =>
    scratch.words.length < length ? scratch = allocate(length) : scratch;

  // Each loop has a function of its own and calls nothing, so that V8 compiles it once, and keeps
  // its arrays in registers.

  function reorder(column: Float64Array, moved: Uint32Array): void {
    const copy = reserve(column.length).doubles;
    copy.set(column);
    for (let k = 0, { length } = column; k < length; k++) column[k] = copy[moved[k]];
  }

  function reorderWords(column: Uint32Array, moved: Uint32Array): void {
    const copy = reserve(column.length).words;
    copy.set(column);
    for (let k = 0, { length } = column; k < length; k++) column[k] = copy[moved[k]];
  }

  function differing(words: Uint32Array): number {
    let bits = 0;
    for (let k = 1, first = words[0], { length } = words; k < length; k++) bits |= words[k] ^ first;
    return bits;
  }

  /**
   * Takes the `2 * half` bits of each key that follow `skip` bits of `upper`, and counts their
   * halves.
   */
  function countDigits(upper: Uint32Array, lower: Uint32Array, skip: number, half: number): void {
    const { digits } = scratch, mask = (1 << half) - 1;
    for (let k = 0, { length } = upper; k < length; k++) {
      const digit = ((upper[k] << skip) | (lower[k] >>> 1 >>> (31 - skip))) >>> (32 - 2 * half) | 0;
      digits[k] = digit;
      lowEnds[digit & mask]++;
      highEnds[digit >> half]++;
    }
  }

  function toStarts(counts: Int32Array, length: number): void {
    for (let digit = 0, start = 0; digit < length; digit++) {
      const count = counts[digit];
      counts[digit] = start;
      start += count;
    }
  }

  function orderByLow(length: number, half: number): void {
    const { digits, byLow } = scratch, mask = (1 << half) - 1;
    for (let k = 0; k < length; k++) byLow[lowEnds[digits[k] & mask]++] = k;
  }

  function orderByHigh(length: number, half: number, picks: Uint32Array): void {
    const { digits, byLow } = scratch;
    for (let n = 0; n < length; n++) picks[highEnds[digits[byLow[n]] >> half]++] = byLow[n];
  }

  /** The first key from `k` on that is below the one before it, or the end. */
  function findDescent(hi: Uint32Array, lo: Uint32Array, k: number): number {
    for (const { length } = hi; k < length; k++) {
      if (+(hi[k - 1] > hi[k]) | (+(hi[k - 1] === hi[k]) & +(lo[k - 1] > lo[k]))) break;
    }
    return k;
  }

  function insert(
    hi: Uint32Array,
    lo: Uint32Array,
    moved: Uint32Array,
    from: number,
    to: number,
  ): void {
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
  }

  /**
   * Orders keys that are not all the same by a digit from the first bit that differs. That has so
   * many values that few keys share one, and those that do are sorted in turn. `moved` goes along,
   * or on the first call is made.
   */
  function sortFrom(hi: Uint32Array, lo: Uint32Array, moved: Uint32Array, isFirst: boolean): void {
    const { length } = hi, hiBits = differing(hi), skip = Math.clz32(hiBits || differing(lo));
    const half = Math.min(HALF, (40 - Math.clz32(length)) >> 1),
      picks = isFirst ? moved : scratch.picks;
    lowEnds.fill(0, 0, 1 << half);
    highEnds.fill(0, 0, 1 << half);
    // Past its end `lo` is read again, which only adds bits that are already in the digit.
    countDigits(hiBits ? hi : lo, lo, skip, half);
    toStarts(lowEnds, 1 << half);
    toStarts(highEnds, 1 << half);
    orderByLow(length, half);
    orderByHigh(length, half, picks);
    reorderWords(hi, picks);
    reorderWords(lo, picks);
    if (!isFirst) reorderWords(moved, picks);

    const known = (hiBits ? 0 : 32) + skip + 2 * half;
    const high = known >= 32 ? -1 : -1 << (32 - known), low = known <= 32 ? 0 : -1 << (64 - known);
    for (let k = findDescent(hi, lo, 1); k < length;) {
      const h = hi[k], l = lo[k];
      let from = k - 1, to = k + 1;
      while (from > 0 && (((hi[from - 1] ^ h) & high) | ((lo[from - 1] ^ l) & low)) === 0) from--;
      while (to < length && (((hi[to] ^ h) & high) | ((lo[to] ^ l) & low)) === 0) to++;
      if (to - from <= SMALL) insert(hi, lo, moved, from, to);
      else sortFrom(hi.subarray(from, to), lo.subarray(from, to), moved.subarray(from, to), false);
      k = findDescent(hi, lo, to);
    }
  }

  function sort(hi: Uint32Array, lo: Uint32Array, moved: Uint32Array): boolean {
    if (findDescent(hi, lo, 1) >= hi.length) return false;
    reserve(hi.length);
    sortFrom(hi, lo, moved, true);
    return true;
  }

  function release(): void {
    if (scratch.words.length > 1 << 16) scratch = allocate(0);
  }

  return { sort, reorder, reorderWords, release };
}
