// Levels and metres.
import { show } from "../check.ts";

/** The level of leaf cells, about a centimetre wide. */
export const MAX_LEVEL = 30;

/** The mean radius in metres, as S2 takes it. */
export const EARTH_RADIUS = 6371010;

// S2's kMaxDiag and kAvgEdge for its quadratic projection, which s2js does not export.
const MAX_DIAGONAL = 2.438654594434021;
const MEAN_EDGE = 1.459213746386106;

/** The longest diagonal of any cell at `level`, in metres. */
export function maxDiagonal(level: number): number {
  return MAX_DIAGONAL * EARTH_RADIUS / 2 ** level;
}

/** The mean side of the cells at `level`, in metres. */
export function meanEdge(level: number): number {
  return MEAN_EDGE * EARTH_RADIUS / 2 ** level;
}

/** Returns `level` if it is one, and throws otherwise. */
export function checkLevel(level: unknown): number {
  if (typeof level !== "number" || !Number.isInteger(level) || level < 0 || level > MAX_LEVEL) {
    throw new RangeError(
      `level must be a whole number from 0 to ${MAX_LEVEL} (17 is about a city block); ` +
        `got ${show(level)}. To give a distance in metres, use maxError.`,
    );
  }
  return level;
}

/** The coarsest level whose longest diagonal is at most `metres`. */
export function levelForError(metres: unknown): number {
  if (typeof metres !== "number" || !(metres >= maxDiagonal(MAX_LEVEL))) {
    throw new RangeError(
      `maxError must be a number of metres, 0.015 or more; got ${show(metres)}. ` +
        `For no error at all, query with mode: "exact".`,
    );
  }
  let level = 0;
  while (maxDiagonal(level) > metres) level++;
  return level;
}

/** The level that a `level` or `maxError` option asks for, if either is given. */
export function requestedLevel(options: { level?: number; maxError?: number }): number | undefined {
  if (options.maxError === undefined) {
    return options.level === undefined ? undefined : checkLevel(options.level);
  }
  if (options.level !== undefined) throw new TypeError("Give level or maxError, not both.");
  return levelForError(options.maxError);
}
