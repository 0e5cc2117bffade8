import { CELL_SIZE, faceToLngLat, RADIANS, stToUV } from "./geometry.ts";
import { keyer } from "./key.ts";

const { childIJ, childTurn } = keyer;

/**
 * A position in a depth-first walk of the cell tree. It keeps the state of every ancestor, so that
 * siblings share their corners' trigonometry. Children are visited in key order.
 */
export class Cursor {
  face = 0;
  /** The level of the cell last entered. */
  level = 0;
  /** By level: the cell's coordinates on its face, counted in cells of that level. */
  readonly i: Int32Array = new Int32Array(31);
  readonly j: Int32Array = new Int32Array(31);
  /** By level: a lower bound on the cosine of latitude over the cell. */
  readonly cosine: Float64Array = new Float64Array(32);
  /**
   * Eight numbers by level, from level 1: longitude and latitude of the corners (0,0), (0,1), (1,0)
   * and (1,1). No such cell crosses the antimeridian, and its corners bound both coordinates.
   */
  readonly corners: Float64Array = new Float64Array(31 * 8);
  readonly #orientation = new Uint8Array(31);
  readonly #grids = new Float64Array(31 * 18);
  #antimeridian = 180;

  /** Moves to a whole face. */
  start(face: number): void {
    this.face = face;
    this.level = 0;
    this.#orientation[0] = face & 1;
  }

  /** Readies the children of the ancestor at `level`. Call it once before entering them. */
  split(level: number): void {
    const grid = this.#grids,
      corners = this.corners,
      base = 18 * level,
      half = CELL_SIZE[level + 1];
    let highest = 0;
    for (let a = 0; a < 3; a++) {
      for (let b = 0; b < 3; b++) {
        const at = base + 6 * a + 2 * b;
        if (level > 0 && ((a | b) & 1) === 0) {
          grid[at] = corners[8 * level + 2 * a + b];
          grid[at + 1] = corners[8 * level + 2 * a + b + 1];
        } else {
          const s = (2 * this.i[level] + a) * half, t = (2 * this.j[level] + b) * half;
          faceToLngLat(this.face, s, t, grid, at);
        }
        highest = Math.max(highest, Math.abs(grid[at + 1]));
      }
    }
    // Far from a pole the parent's bound is already close, and costs nothing.
    const inherited = this.cosine[level];
    this.cosine[level + 1] = inherited > 64 * half ? inherited : Math.cos(highest * RADIANS);
  }

  /** Moves to the child at `level` with `position` on the curve, from 0 to 3. */
  enter(level: number, position: number): void {
    const orientation = this.#orientation[level - 1];
    const ij = childIJ[4 * orientation + position], a = ij >> 1, b = ij & 1;
    this.level = level;
    this.i[level] = 2 * this.i[level - 1] + a;
    this.j[level] = 2 * this.j[level - 1] + b;
    this.#orientation[level] = orientation ^ childTurn[position];
    const grid = this.#grids, corners = this.corners, from = 18 * (level - 1) + 6 * a + 2 * b;
    // The face's own corner tells which side of the antimeridian this quarter is on.
    if (level === 1) this.#antimeridian = grid[12 * a + 4 * b] < 0 ? -180 : 180;
    for (let k = 0; k < 4; k++) {
      const at = from + 6 * (k >> 1) + 2 * (k & 1), lng = grid[at];
      corners[8 * level + 2 * k] = Math.abs(lng) === 180 ? this.#antimeridian : lng;
      corners[8 * level + 2 * k + 1] = grid[at + 1];
    }
  }

  /** Writes the longitude and latitude of the centre of the ancestor at `level`. */
  center(level: number, out: Float64Array): void {
    const size = CELL_SIZE[level];
    faceToLngLat(this.face, (this.i[level] + 0.5) * size, (this.j[level] + 0.5) * size, out, 0);
  }

  /** Writes the cell's least and greatest u, then least and greatest v. */
  boundsUV(out: Float64Array): void {
    const size = CELL_SIZE[this.level], i = this.i[this.level], j = this.j[this.level];
    out[0] = stToUV(i * size);
    out[1] = stToUV((i + 1) * size);
    out[2] = stToUV(j * size);
    out[3] = stToUV((j + 1) * size);
  }

  /** Writes a key inside the ancestor at `level`. */
  key(level: number, hi: Uint32Array, lo: Uint32Array, at: number): void {
    const shift = 30 - level;
    keyer.fromFaceIJ(this.face, this.i[level] << shift, this.j[level] << shift, hi, lo, at);
  }
}
