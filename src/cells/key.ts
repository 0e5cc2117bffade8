// S2 leaf keys without BigInt. A key is two unsigned words: `hi` holds the face and levels 1 to 14
// (the id's bits 63 to 33), `lo` holds levels 15 to 30 (bits 32 to 1). No level straddles them.

/** The loops that turn positions into keys and back. */
export interface Keyer {
  /** Writes the leaf key of a position in degrees to `hi[at]` and `lo[at]`, bit-equal to s2js. */
  leafKey(lng: number, lat: number, hi: Uint32Array, lo: Uint32Array, at: number): void;
  /** The same from a face and leaf coordinates in [0, 2^30). */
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
    let bits = face & 1, word = 0;
    for (let shift = 28; shift >= 16; shift -= 4) {
      bits = toPosition[(((i >> shift) & 15) << 6) | (((j >> shift) & 15) << 2) | (bits & 3)];
      word = (word << 8) | (bits >> 2);
    }
    hi[at] = (face << 28) | word;
    for (let shift = 12; shift >= 0; shift -= 4) {
      bits = toPosition[(((i >> shift) & 15) << 6) | (((j >> shift) & 15) << 2) | (bits & 3)];
      word = (word << 8) | (bits >> 2);
    }
    lo[at] = word;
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

  // Holds the direction between the two steps below; as arguments the doubles would be boxed.
  const xyz = new Float64Array(3);

  /** Keys `xyz` unless it is within `margin` leaves of a leaf's edge. */
  function project(margin: boolean, hi: Uint32Array, lo: Uint32Array, at: number): boolean {
    const x = xyz[0], y = xyz[1], z = xyz[2];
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
    if (margin && (Math.abs(s - i - 0.5) > 0.4999 || Math.abs(t - j - 0.5) > 0.4999)) return false;
    fromFaceIJ(face, i - (i >> 30), j - (j >> 30), hi, lo, at);
    return true;
  }

  function exactKey(lng: number, lat: number, hi: Uint32Array, lo: Uint32Array, at: number): void {
    const cosLat = Math.cos(lat * RADIANS);
    xyz[0] = Math.cos(lng * RADIANS) * cosLat;
    xyz[1] = Math.sin(lng * RADIANS) * cosLat;
    xyz[2] = Math.sin(lat * RADIANS);
    project(false, hi, lo, at);
  }

  // Sine and cosine come from the nearest quarter degree and a short series, which is off by under
  // 2e-15, or 1e-5 of a leaf. Ten times that margin sends a doubtful point to Math.sin instead.
  function leafKey(lng: number, lat: number, hi: Uint32Array, lo: Uint32Array, at: number): void {
    const m = (lng * 4 + 720.5) | 0, n = (lat * 4 + 720.5) | 0;
    const a = (lng - (m - 720) * 0.25) * RADIANS, b = (lat - (n - 720) * 0.25) * RADIANS;
    const a2 = a * a, b2 = b * b;
    const sinA = a + a * a2 * (a2 * (1 / 120) - 1 / 6), cosA = 1 + a2 * (a2 * (1 / 24) - 0.5);
    const sinB = b + b * b2 * (b2 * (1 / 120) - 1 / 6), cosB = 1 + b2 * (b2 * (1 / 24) - 0.5);
    const sinM = sinCos[2 * m], cosM = sinCos[2 * m + 1];
    const sinN = sinCos[2 * n], cosN = sinCos[2 * n + 1];
    const cosLat = cosN * cosB - sinN * sinB;
    xyz[0] = (cosM * cosA - sinM * sinA) * cosLat;
    xyz[1] = (sinM * cosA + cosM * sinA) * cosLat;
    xyz[2] = sinN * cosB + cosN * sinB;
    if (!project(true, hi, lo, at)) exactKey(lng, lat, hi, lo, at);
  }

  return { leafKey, fromFaceIJ, toIJ, childIJ, childTurn };
}

/** This thread's instance. */
export const keyer: Keyer = createKeyer();
