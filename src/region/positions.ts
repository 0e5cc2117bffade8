// Checks of the positions and distances in a region.
import { type Rule, show } from "../check.ts";
import { prefixed } from "./describe.ts";

/** Files overshoot the antimeridian and the poles by rounding. This is a tenth of a millimetre. */
const SNAP = 1e-9;

/** What every `radius` must be. */
export const RADIUS: Rule = {
  wanted: "a number of metres, 0 or more",
  holds: (value) => typeof value === "number" && value >= 0,
  error: RangeError,
};

/** The `radius` of a region, which it may not leave out. */
export function readRadius(radius: unknown): number {
  if (RADIUS.holds(radius as never)) return radius as number;
  throw new RangeError(`radius must be ${RADIUS.wanted}; got ${show(radius)}`);
}

function badPosition(position: unknown): Error {
  const [x, y] = Array.isArray(position) ? position : [];
  if (!Number.isFinite(x) || !Number.isFinite(y)) {
    const shown = typeof x === "number" ? `[${x}, ${show(y)}]` : show(position);
    return new TypeError(`a position must be [lng, lat] with finite numbers; got ${shown}`);
  }
  return new RangeError(
    Math.abs(x) <= 90 && Math.abs(y) <= 360
      ? `[${x}, ${y}] has a latitude beyond ±90, so longitude and latitude look swapped. ` +
        "Give positions as [lng, lat]"
      : `[${x}, ${y}] is not in degrees and looks projected. ` +
        "Convert it to WGS 84, for example with readRegions(path, { crs })",
  );
}

const isPosition = (x: unknown, y: unknown): boolean =>
  typeof x === "number" && typeof y === "number" && Math.abs(x) <= 540 && Math.abs(y) <= 90 + SNAP;

/** Returns `value` if it is an array, and throws otherwise. */
export function arrayOf(what: string, value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new TypeError(`${what} must be an array; got ${show(value)}`);
  return value;
}

/** Checks `[lng, lat]`, or `[lat, lng]` if `swap`, and returns longitude and latitude. */
export function readPosition(position: unknown, swap = false): [number, number] {
  const given = Array.isArray(position) ? position : [];
  const x = given[swap ? 1 : 0], y = given[swap ? 0 : 1];
  if (!isPosition(x, y)) throw badPosition(position);
  return [x, y];
}

/** Memory for paths. Short ones share a buffer, as making one costs more than filling it. */
export class PathPool {
  #buffer = new ArrayBuffer(0);
  #used = 0;
  #isReused = false;

  /** Gives up all paths so far, which nothing may read again, and keeps their memory for new ones. */
  reuse(): this {
    this.#used = 0;
    this.#isReused = true;
    return this;
  }

  /** Room for `length` numbers, which need not be zeros. */
  take(length: number): Float64Array {
    const bytes = 8 * length, { byteLength } = this.#buffer;
    if (this.#used + bytes > byteLength) {
      // One path that is kept keeps all of its buffer, so only a buffer that is reused may grow.
      if (!this.#isReused && bytes > POOL_BYTES / 2) return new Float64Array(length);
      this.#buffer = new ArrayBuffer(this.#isReused ? 2 * (byteLength + bytes) : POOL_BYTES);
      this.#used = 0;
    }
    return new Float64Array(this.#buffer, (this.#used += bytes) - bytes, length);
  }
}

const POOL_BYTES = 1 << 14, lasting = new PathPool();

/** Checks and snaps positions, and gives longitude and latitude in turn, without repeats. */
export function readPath(
  positions: readonly unknown[],
  swap: boolean,
  pool = lasting,
): Float64Array {
  const out = pool.take(2 * positions.length), first = swap ? 1 : 0;
  let n = 0;
  for (let k = 0; k < positions.length; k++) {
    const position = positions[k] as number[];
    if (position === null || position === undefined) throw badPosition(position);
    let x = position[first], y = position[1 - first];
    if (typeof x !== "number" || typeof y !== "number") throw badPosition(position);
    // One test spares nearly every position the other three.
    if (!(Math.abs(x) < 180 - SNAP && Math.abs(y) <= 90 - SNAP)) {
      if (!isPosition(x, y)) throw badPosition(position);
      if (Math.abs(Math.abs(x) - 180) < SNAP) x = Math.sign(x) * 180;
      if (Math.abs(y) > 90 - SNAP) y = Math.sign(y) * 90;
    }
    if (n > 0 && out[n - 2] === x && out[n - 1] === y) continue;
    out[n++] = x;
    out[n++] = y;
  }
  return n === out.length ? out : out.subarray(0, n);
}

/** Checks the `[lng, lat]` that is an argument of `call`, and returns it. */
export function checkPosition(call: string, position: unknown): [number, number] {
  try {
    return readPosition(position);
  } catch (error) {
    throw prefixed(error, `Cannot use the position given to ${call}: `, ".");
  }
}
