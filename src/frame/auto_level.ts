import type { SortedPoints } from "../block/segment.ts";
import { RADIANS } from "../cells/geometry.ts";
import { commonLevel, SPHERE } from "../cells/id.ts";
import { EARTH_RADIUS, MAX_LEVEL, meanEdge } from "../cells/levels.ts";

/** Cells of half a metre: few positions are known better. */
const FINEST = 24;

/** The metres across the middle 96% of a sample, so that strays do not count. */
function extent({ lng, lat }: SortedPoints): number {
  const count = Math.min(lng.length, 1000), cut = Math.floor(count / 50);
  const [[west, east], [south, north]] = [lng, lat].map((values) => {
    const sample = Float64Array.from(
      { length: count },
      (_, k) => values[Math.floor(k * values.length / count)],
    ).sort();
    return [sample[cut], sample[count - 1 - cut]];
  });
  const wide = (east - west) * Math.cos((south + north) / 2 * RADIANS);
  return Math.max(wide, north - south) * RADIANS * EARTH_RADIUS || 0;
}

/** The most cells that the default level may give `size` points. */
export const mostCells = (size: number): number => Math.max(100_000, size / 100);

/**
 * The finest level that gives at most 4,096 cells across the data, and at most 100,000 cells or
 * one per 100 points. It ignores any filter, so that blocks of the same points can be compared.
 */
export function autoLevel(points: SortedPoints): number {
  const { hi, lo } = points.keys, parted = new Uint32Array(MAX_LEVEL + 1 - SPHERE);
  for (let k = 1; k < hi.length; k++) {
    parted[commonLevel(hi[k - 1], lo[k - 1], hi[k], lo[k]) - SPHERE]++;
  }
  const most = mostCells(hi.length), smallest = extent(points) / 4096;
  let level = SPHERE;
  for (let cells = 1; level < FINEST; level++) {
    cells += parted[level - SPHERE];
    if (level >= 0 && (cells > most || meanEdge(level + 1) < smallest)) break;
  }
  return level;
}
