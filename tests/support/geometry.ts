// Test data, and answers by brute force that share no code with the library.
import assert from "node:assert/strict";
import { build, extract, pl, type Points, type QueryOptions, type Region } from "../../mod.ts";
import { random } from "./random.ts";

export type XY = number[];
export const polygon = (...rings: XY[][]) => ({ type: "Polygon", coordinates: rings });
export const multi = (...parts: XY[][][]) => ({ type: "MultiPolygon", coordinates: parts });
export const box = (
  w: number,
  s: number,
  e: number,
  n: number,
) => [[w, s], [e, s], [e, n], [w, n], [w, s]];
export const wrap = (lng: number) => lng - 360 * Math.floor((lng + 180) / 360);

/** Points whose column `row` is their index. */
export function pointsAt(positions: XY[]) {
  const [lng, lat] = [0, 1].map((axis) => Float64Array.from(positions, (p) => p[axis]));
  const row = Int32Array.from(positions, (_, k) => k);
  const frame = pl.DataFrame(
    Object.entries({ lng, lat, row }).map(([name, values]) => pl.Series(name, values)),
  );
  return extract(frame, { keepNullIsland: true, columns: ["row"] });
}

/** Seeded positions, even in longitude and latitude within the box. */
export function scatter(count: number, [w, s, e, n] = [-180, -90, 180, 90], seed = 1): XY[] {
  const next = random(seed);
  return Array.from({ length: count }, () => [wrap(w + (e - w) * next()), s + (n - s) * next()]);
}

/** Even-odd by a ray to the east, tried at each whole turn. */
export function inRing(ring: XY[], [lng, y]: XY) {
  return [lng - 360, lng, lng + 360].some((x) =>
    ring.filter(([x1, y1], k) => {
          const [x0, y0] = ring.at(k - 1)!;
          return (y0 > y) !== (y1 > y) && x < x0 + (x1 - x0) * (y - y0) / (y1 - y0);
        }).length % 2 === 1
  );
}

export const inParts = (parts: XY[][][], point: XY) =>
  parts.some(([shell, ...holes]) =>
    inRing(shell, point) && !holes.some((hole) => inRing(hole, point))
  );

const RAD = Math.PI / 180;
export const vector = (
  [lng, lat]: XY,
) => [
  Math.cos(lng * RAD) * Math.cos(lat * RAD),
  Math.sin(lng * RAD) * Math.cos(lat * RAD),
  Math.sin(lat * RAD),
];

export function metres(a: XY, b: XY) {
  const half = Math.sin((a[1] - b[1]) * RAD / 2) ** 2 +
    Math.cos(a[1] * RAD) * Math.cos(b[1] * RAD) * Math.sin((a[0] - b[0]) * RAD / 2) ** 2;
  return 2 * 6371010 * Math.asin(Math.min(1, Math.sqrt(half)));
}

/** Checks every mode against the true membership of the positions, at each level. */
export function assertHolds(
  points: Points,
  positions: XY[],
  region: Region,
  holds: (point: XY) => boolean,
  options: QueryOptions = {},
  levels = [0, 1, 3, 8, 17, 30],
) {
  const rows = positions.flatMap((point, k) => holds(point) ? [k] : []);
  for (const level of levels) {
    const block = build(points, { level });
    const [exact, inner, center, cover] = (["exact", "inner", "center", "cover"] as const).map(
      (mode) => {
        const row = block.select(region, { row: "sum" }, { ...options, mode });
        assert.equal(block.count(region, { ...options, mode }), row.count);
        return row;
      },
    );
    assert.deepEqual(
      [exact.count, exact.row_sum],
      [rows.length, rows.reduce((a, b) => a + b, 0)],
      `level ${level}`,
    );
    for (const count of [exact.count, center.count]) {
      assert(inner.count <= count && count <= cover.count, `level ${level}`);
    }
    assert.deepEqual([center.count_lower, center.count_upper], [inner.count, cover.count]);
  }
  return rows.length;
}

/** What `work` passes to console.warn. */
export async function warningsOf(work: () => unknown) {
  const { warn } = console, warnings: string[] = [];
  console.warn = (text) => warnings.push(text);
  try {
    await work();
  } finally {
    console.warn = warn;
  }
  return warnings;
}
