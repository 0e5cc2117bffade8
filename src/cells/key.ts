// S2 leaf keys without BigInt. A key is two unsigned words: `hi` holds the face and levels 1 to 14
// (the id's bits 63 to 33), `lo` holds levels 15 to 30 (bits 32 to 1). No level straddles them.

/** The loops that turn positions into keys and back. */
export interface Keyer {
  /**
   * Writes the leaf keys of the positions [from, to), in degrees, to the same places of `hi` and
   * `lo`, bit-equal to s2js. A position that is not on the globe gets some key.
   */
  leafKeys(
    lng: Float64Array,
    lat: Float64Array,
    from: number,
    to: number,
    hi: Uint32Array,
    lo: Uint32Array,
  ): void;
  /** Writes the key from a face and leaf coordinates in [0, 2^30). */
  fromFaceIJ(
    face: number,
    i: number,
    j: number,
    hi: Uint32Array,
    lo: Uint32Array,
    at: number,
  ): void;
  /** Writes a key's leaf coordinates to `out[0]` and `out[1]`. Its face is `hi >>> 28`. */
  toIJ(hi: number, lo: number, out: Int32Array): void;
  /** For `4 * orientation + position` on the Hilbert curve, the child's `2 * i + j`. */
  childIJ: Uint8Array;
  /** For a position on the curve, what it flips in the orientation. */
  childTurn: Uint8Array;
}

/** Workers get this function as source text, so it must use nothing from outside itself. */
export function createKeyer(): Keyer {
  const childIJ = Uint8Array.of(0, 1, 3, 2, 0, 2, 3, 1, 3, 2, 0, 1, 3, 1, 0, 2);
  const childTurn = Uint8Array.of(1, 0, 0, 3);

  // Four levels a look-up: (i, j, orientation) to (position, next orientation), and back.
  const toPosition = new Uint16Array(1024);
  const fromPosition = new Uint16Array(1024);
  for (let start = 0; start < 4; start++) {
    for (let position = 0; position < 256; position++) {
      let i = 0, j = 0, orientation = start;
      for (let shift = 6; shift >= 0; shift -= 2) {
        const child = (position >> shift) & 3;
        const ij = childIJ[4 * orientation + child];
        i = 2 * i + (ij >> 1);
        j = 2 * j + (ij & 1);
        orientation ^= childTurn[child];
      }
      toPosition[(i << 6) | (j << 2) | start] = (position << 2) | orientation;
      fromPosition[(position << 2) | start] = (i << 6) | (j << 2) | orientation;
    }
  }

  const RADIANS = Math.PI / 180;
  const SIZE = 2 ** 30;
  const sinCos = new Float64Array(2 * 1441);
  for (let k = 0; k <= 1440; k++) {
    sinCos[2 * k] = Math.sin((k / 4 - 180) * RADIANS);
    sinCos[2 * k + 1] = Math.cos((k / 4 - 180) * RADIANS);
  }

  function fromFaceIJ(
    face: number,
    i: number,
    j: number,
    hi: Uint32Array,
    lo: Uint32Array,
    at: number,
  ): void {
    // The two zero levels above bit 29 swap the axes twice, which changes nothing.
    const a = toPosition[((i >> 22) & 0x3c0) | ((j >> 26) & 0x3c) | (face & 1)];
    const b = toPosition[((i >> 18) & 0x3c0) | ((j >> 22) & 0x3c) | (a & 3)];
    const c = toPosition[((i >> 14) & 0x3c0) | ((j >> 18) & 0x3c) | (b & 3)];
    const d = toPosition[((i >> 10) & 0x3c0) | ((j >> 14) & 0x3c) | (c & 3)];
    const e = toPosition[((i >> 6) & 0x3c0) | ((j >> 10) & 0x3c) | (d & 3)];
    const f = toPosition[((i >> 2) & 0x3c0) | ((j >> 6) & 0x3c) | (e & 3)];
    const g = toPosition[((i << 2) & 0x3c0) | ((j >> 2) & 0x3c) | (f & 3)];
    const h = toPosition[((i << 6) & 0x3c0) | ((j << 2) & 0x3c) | (g & 3)];
    hi[at] = (face << 28) | (a >> 2 << 24) | (b >> 2 << 16) | (c >> 2 << 8) | (d >> 2);
    lo[at] = (e >> 2 << 24) | (f >> 2 << 16) | (g >> 2 << 8) | (h >> 2);
  }

  function toIJ(hi: number, lo: number, out: Int32Array): void {
    let bits = (hi >>> 28) & 1, i = 0, j = 0;
    for (let step = 0; step < 8; step++) {
      const word = step < 4 ? hi & 0x0fffffff : lo;
      bits = fromPosition[(((word >>> (24 - 8 * (step & 3))) & 255) << 2) | (bits & 3)];
      i = (i << 4) | (bits >> 6);
      j = (j << 4) | ((bits >> 2) & 15);
    }
    out[0] = i;
    out[1] = j;
  }

  // Keys are made a block at a time, in three short loops. In one long loop each point would wait
  // for its own division, roots and look-ups; in short ones the processor overlaps many points.
  const BLOCK = 256;
  const xyz = new Float64Array(3 * BLOCK), fij = new Int32Array(3 * BLOCK);

  /**
   * Sine and cosine from the nearest quarter degree and a short series. They are off by under
   * 2e-15, which is 1e-5 of a leaf.
   */
  function roughVectors(lng: Float64Array, lat: Float64Array, from: number, count: number): void {
    for (let k = 0; k < count; k++) {
      let x = lng[from + k], y = lat[from + k];
      if (!(Math.abs(x) <= 180 && Math.abs(y) <= 90)) x = y = 1;
      const m = (x * 4 + 720.5) | 0, n = (y * 4 + 720.5) | 0;
      const a = (x - (m - 720) * 0.25) * RADIANS, b = (y - (n - 720) * 0.25) * RADIANS;
      const a2 = a * a, b2 = b * b;
      const sinA = a + a * a2 * (a2 * (1 / 120) - 1 / 6), cosA = 1 + a2 * (a2 * (1 / 24) - 0.5);
      const sinB = b + b * b2 * (b2 * (1 / 120) - 1 / 6), cosB = 1 + b2 * (b2 * (1 / 24) - 0.5);
      const sinM = sinCos[m << 1], cosM = sinCos[(m << 1) | 1];
      const sinN = sinCos[n << 1], cosN = sinCos[(n << 1) | 1];
      const cosLat = cosN * cosB - sinN * sinB;
      xyz[k] = (cosM * cosA - sinM * sinA) * cosLat;
      xyz[k + BLOCK] = (sinM * cosA + cosM * sinA) * cosLat;
      xyz[k + 2 * BLOCK] = sinN * cosB + cosN * sinB;
    }
  }

  /** Face, i and j of vectors [from, to). The face is negated within 1e-4 of a leaf's edge. */
  function project(from: number, to: number): void {
    for (let k = from; k < to; k++) {
      const x = xyz[k], y = xyz[k + BLOCK], z = xyz[k + 2 * BLOCK];
      const ax = Math.abs(x), ay = Math.abs(y), az = Math.abs(z);
      let face: number, u: number, v: number;
      if (ax > ay && ax > az) {
        face = x < 0 ? 3 : 0;
        u = (x < 0 ? z : y) / x;
        v = (x < 0 ? y : z) / x;
      } else if (ay >= ax && ay > az) {
        face = y < 0 ? 4 : 1;
        u = (y < 0 ? z : -x) / y;
        v = (y < 0 ? -x : z) / y;
      } else {
        face = z < 0 ? 5 : 2;
        u = (z < 0 ? -y : -x) / z;
        v = (z < 0 ? -x : -y) / z;
      }
      const ru = 0.5 * Math.sqrt(1 + 3 * Math.abs(u)), rv = 0.5 * Math.sqrt(1 + 3 * Math.abs(v));
      const s = SIZE * (u >= 0 ? ru : 1 - ru), t = SIZE * (v >= 0 ? rv : 1 - rv);
      const i = s | 0, j = t | 0;
      fij[k] = Math.abs(s - i - 0.5) > 0.4999 || Math.abs(t - j - 0.5) > 0.4999 ? ~face : face;
      fij[k + BLOCK] = i - (i >> 30);
      fij[k + 2 * BLOCK] = j - (j >> 30);
    }
  }

  /** Where the rough vector leaves the leaf in doubt, the very arithmetic of S2 decides. */
  function retry(lng: Float64Array, lat: Float64Array, at: number, k: number): void {
    const cosLat = Math.cos(lat[at] * RADIANS);
    xyz[k] = Math.cos(lng[at] * RADIANS) * cosLat;
    xyz[k + BLOCK] = Math.sin(lng[at] * RADIANS) * cosLat;
    xyz[k + 2 * BLOCK] = Math.sin(lat[at] * RADIANS);
    project(k, k + 1);
    if (fij[k] < 0) fij[k] = ~fij[k];
  }

  function leafKeys(
    lng: Float64Array,
    lat: Float64Array,
    from: number,
    to: number,
    hi: Uint32Array,
    lo: Uint32Array,
  ): void {
    for (; from < to; from += BLOCK) {
      const count = Math.min(BLOCK, to - from);
      roughVectors(lng, lat, from, count);
      project(0, count);
      for (let k = 0; k < count; k++) {
        if (fij[k] < 0) retry(lng, lat, from + k, k);
        fromFaceIJ(fij[k], fij[k + BLOCK], fij[k + 2 * BLOCK], hi, lo, from + k);
      }
    }
  }

  return { leafKeys, fromFaceIJ, toIJ, childIJ, childTurn };
}

/** This thread's instance. */
export const keyer: Keyer = createKeyer();
