import { CELL_SIZE, faceToLngLat, RADIANS, stToUV } from "./geometry.ts";
import { keyer } from "./key.ts";

const { childIJ, childTurn } = keyer;

// The corners of a cell's children take ten arctangents, so those of the cells split lately are
// kept, whichever block or region they were for: 9 MB at most. Unwritten pages cost nothing.
const MOST_KEPT = 2 ** 15, FIRST_KEPT = 33;
/** A slot has the eight corner numbers of each of four children, then a bound on their cosine. */
const COSINE = 32, SLOT = 33;
const slots = new Float64Array(SLOT * (FIRST_KEPT + MOST_KEPT));
/** The slots of the six faces, and from slot 2 on those of each slot's children; 0 for none. */
const links = new Int32Array(4 * (FIRST_KEPT + MOST_KEPT));
let kept = 0;
const grid = new Float64Array(18);

// The path from the face, by level. V8 compiles a module's own arrays into the code.
const columns = new Int32Array(31), rows = new Int32Array(31);
/** Which child the cell is, as `2 * column + row`, and its own slot once it is split. */
const children = new Int32Array(31), ownSlots = new Int32Array(31);
const orientations = new Int32Array(31), cosines = new Float64Array(31);

/**
 * A position in a depth-first walk of the cell tree. It keeps the state of every ancestor. Children
 * are visited in key order. All cursors share that state, so walks must not interleave.
 */
export class Cursor {
  face = 0;
  /** The level of the cell last entered. */
  level = 0;
  /** By level: a lower bound on the cosine of latitude over the cell. */
  readonly cosine: Float64Array = cosines;
  /**
   * From `at`, for a cell of level 1 or finer: longitude and latitude of the corners (0,0), (0,1),
   * (1,0) and (1,1). No such cell crosses the antimeridian, and its corners bound both coordinates.
   */
  readonly corners: Float64Array = slots;
  at = 0;
  /** By level: the cell's place on its face, counted in cells of that level. */
  readonly column: Int32Array = columns;
  readonly row: Int32Array = rows;
  /** While this is false, splitting costs nothing, and `corners` and `cosine` mean nothing. */
  hasCorners = true;

  /** Moves to a whole face. */
  start(face: number, hasCorners = true): void {
    this.face = face;
    this.hasCorners = hasCorners;
    this.level = 0;
    orientations[0] = face & 1;
    if (kept === MOST_KEPT) {
      links.fill(0);
      kept = 0;
    }
  }

  /** Readies the children of the ancestor at `level`. Call it once before entering them. */
  split(level: number): void {
    if (!this.hasCorners) return;
    const link = level === 0 ? this.face : 4 * ownSlots[level - 1] + children[level];
    if ((ownSlots[level] = links[link]) !== 0) return;
    // A cell that cannot be kept has a slot for its level, until the walk leaves it.
    ownSlots[level] = kept < MOST_KEPT ? links[link] = FIRST_KEPT + kept++ : 2 + level;
    this.#fill(level);
  }

  #fill(level: number): void {
    const own = level === 0 ? 0 : SLOT * ownSlots[level - 1] + 8 * children[level];
    const slot = SLOT * ownSlots[level], half = CELL_SIZE[level + 1];
    let highest = 0;
    for (let a = 0; a < 3; a++) {
      for (let b = 0; b < 3; b++) {
        const at = 6 * a + 2 * b;
        if (level > 0 && ((a | b) & 1) === 0) {
          grid[at] = slots[own + 2 * a + b];
          grid[at + 1] = slots[own + 2 * a + b + 1];
        } else {
          const s = (2 * columns[level] + a) * half, t = (2 * rows[level] + b) * half;
          faceToLngLat(this.face, s, t, grid, at);
        }
        highest = Math.max(highest, Math.abs(grid[at + 1]));
      }
    }
    for (let child = 0; child < 4; child++) {
      // The face's own corner tells which side of the antimeridian its quarter is on.
      const quarter = level === 0 ? child : children[1];
      const side = level === 0
        ? grid[12 * (quarter >> 1) + 4 * (quarter & 1)]
        : slots[SLOT * ownSlots[0] + 10 * quarter];
      for (let k = 0; k < 4; k++) {
        const at = 6 * ((child >> 1) + (k >> 1)) + 2 * ((child & 1) + (k & 1)), lng = grid[at];
        slots[slot + 8 * child + 2 * k] = Math.abs(lng) === 180 ? Math.sign(side) * 180 : lng;
        slots[slot + 8 * child + 2 * k + 1] = grid[at + 1];
      }
    }
    // Far from a pole the parent's bound is already close, and costs nothing.
    const inherited = cosines[level];
    slots[slot + COSINE] = inherited > 64 * half ? inherited : Math.cos(highest * RADIANS);
  }

  /** Moves to the child at `level` with `position` on the curve, from 0 to 3. */
  enter(level: number, position: number): void {
    const orientation = orientations[level - 1];
    const child = children[level] = childIJ[4 * orientation + position];
    columns[level] = 2 * columns[level - 1] + (child >> 1);
    rows[level] = 2 * rows[level - 1] + (child & 1);
    orientations[level] = orientation ^ childTurn[position];
    this.reenter(level);
  }

  /** Moves to the cell that was last entered at `level`, whose parent is split. */
  reenter(level: number): void {
    this.level = level;
    if (level === 0 || !this.hasCorners) return;
    const slot = SLOT * ownSlots[level - 1];
    cosines[level] = slots[slot + COSINE];
    this.at = slot + 8 * children[level];
  }

  /** Writes the longitude and latitude of the centre of the ancestor at `level`. */
  center(level: number, out: Float64Array): void {
    const size = CELL_SIZE[level];
    faceToLngLat(this.face, (columns[level] + 0.5) * size, (rows[level] + 0.5) * size, out, 0);
  }

  /** Writes the cell's least and greatest u, then least and greatest v. */
  boundsUV(out: Float64Array): void {
    const size = CELL_SIZE[this.level], i = columns[this.level], j = rows[this.level];
    out[0] = stToUV(i * size);
    out[1] = stToUV((i + 1) * size);
    out[2] = stToUV(j * size);
    out[3] = stToUV((j + 1) * size);
  }

  /** Writes a key inside the ancestor at `level`. */
  key(level: number, hi: Uint32Array, lo: Uint32Array, at: number): void {
    const shift = 30 - level;
    keyer.fromFaceIJ(this.face, columns[level] << shift, rows[level] << shift, hi, lo, at);
  }
}
