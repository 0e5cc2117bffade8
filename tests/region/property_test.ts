import assert from "node:assert/strict";
import { geoInterpolate } from "npm:d3-geo@3.1.1";
import * as fc from "npm:fast-check@5.0.1";
import { build, type GeoBlock, type QueryOptions, type Region } from "../../mod.ts";
import { s2 } from "../../src/cells/deps.ts";
import {
  assertHolds,
  inParts,
  metres,
  multi,
  pointsAt,
  polygon,
  vector,
  wrap,
  type XY,
} from "../support/geometry.ts";
import { random } from "../support/random.ts";

const RUNS = Number(Deno.env.get("PROPERTY_RUNS") ?? 100);
const clampLat = (lat: number) => Math.max(-90, Math.min(90, lat));

/** A place anywhere, often an awkward one, a size from metres to a continent, and a level to suit. */
const scene = fc.record({
  x: fc.oneof(
    fc.integer({ min: -1800, max: 1800 }).map((n) => n / 10),
    fc.constantFrom(180, -180, 45, -135, 0, 90),
  ),
  y: fc.oneof(
    fc.integer({ min: -900, max: 900 }).map((n) => n / 10),
    fc.constantFrom(90, -90, 0, 35.264389682754654, 45),
  ),
  zoom: fc.integer({ min: 0, max: 20 }),
  depth: fc.integer({ min: -1, max: 7 }),
  seed: fc.nat(),
}).map(({ x, y, zoom, depth, seed }) => ({
  x,
  y,
  size: 50 / 2 ** zoom,
  level: Math.max(0, zoom + depth),
  seed,
}));

/** The least distance to a curve, by sampling and then narrowing round each sample. */
function distanceTo(curve: (t: number) => XY, point: XY) {
  let best = 0;
  for (let step = 1 / 32, round = 0; round < 6; round++, step /= 8) {
    const tries = Array.from(
      { length: round ? 17 : 33 },
      (_, k) => round ? best + (k - 8) * step : k * step,
    );
    let least = Infinity;
    for (const t of tries) {
      const distance = t >= 0 && t <= 1 ? metres(curve(t), point) : Infinity;
      if (distance < least) [best, least] = [t, distance];
    }
  }
  return metres(curve(best), point);
}

/** Checks that whatever cover adds or inner misses is near the outline, and that listings agree. */
function assertBounded(
  block: GeoBlock,
  positions: XY[],
  region: Region,
  holds: (p: XY) => boolean,
  distance: (p: XY) => number,
  options: QueryOptions = {},
) {
  for (const mode of ["cover", "inner", "center"] as const) {
    const cells = block.covering(region, { ...options, mode });
    assert.equal(cells.getColumn("count").sum(), block.count(region, { ...options, mode }));
    const ids = new Set((cells.getColumn("cell").toArray() as string[]).map(s2.cellid.fromToken));
    for (const point of positions) {
      const leaf = s2.cellid.fromLatLng(s2.LatLng.fromDegrees(point[1], point[0]));
      const taken = Array.from(
        { length: block.level + 1 },
        (_, level) => s2.cellid.parent(leaf, level),
      ).some((id) => ids.has(id));
      if (taken === holds(point)) continue;
      assert.notEqual(mode, taken ? "inner" : "cover", `${mode} is wrong about ${point}`);
      assert(
        distance(point) <= block.maxError,
        `${point} is ${distance(point)} m off in ${mode} mode`,
      );
    }
  }
}

const edgesOf = (rings: XY[][]) =>
  rings.flatMap((ring) => ring.map((b, k) => [ring.at(k - 1)!, b]));

Deno.test("random planar polygons keep every promise", () =>
  fc.assert(
    fc.asyncProperty(scene, async ({ x, y, size, level, seed }) => {
      const next = random(seed),
        near = (
          reach: number,
        ) => [x + reach * (2 * next() - 1), clampLat(y + reach * (2 * next() - 1))];
      const ring = () => Array.from({ length: 3 + Math.floor(9 * next()) }, () => near(size));
      const parts = Array.from({ length: 1 + Math.floor(2 * next()) }, () =>
        next() < 0.3 ? [ring(), ring()] : [ring()]);
      const curves = edgesOf(parts.flat()).map(([a, b]) => (t: number) =>
        a.map((c, k) =>
          c + (b[k] - c) * t
        )
      );
      const hugging = curves.map((curve) =>
        curve(next()).map((c) => c + size * 1e-4 * (next() - 0.5))
      );
      const positions = [...Array.from({ length: 80 }, () => near(1.3 * size)), ...hugging]
        .filter(([, lat]) => Math.abs(lat) < 90).map(([lng, lat]) => [wrap(lng), lat]);
      const points = await pointsAt(positions), holds = (p: XY) => inParts(parts, p);
      assertHolds(points, positions, multi(...parts), holds, {}, [level, 30]);
      assertBounded(build(points, { level }), positions, multi(...parts), holds, (p) =>
        Math.min(...curves.map((curve) =>
          distanceTo(curve, p)
        )));
    }),
    { seed: 1, numRuns: RUNS },
  ));

/** The gnomonic projection round a centre, in which great circles are straight. */
function gnomonic(x: number, y: number) {
  const up = vector([x, y]), east = vector([x + 90, 0]), north = vector([x, y + 90]);
  const dot = (a: number[], b: number[]) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  return {
    project: (p: XY) => [east, north].map((axis) => dot(vector(p), axis) / dot(vector(p), up)),
    invert([a, b]: XY) {
      const [u, v, w] = up.map((c, k) => c + a * east[k] + b * north[k]);
      return [Math.atan2(v, u), Math.atan2(w, Math.hypot(u, v))].map((angle) =>
        angle * 180 / Math.PI
      );
    },
  };
}

Deno.test("random geodesic polygons keep every promise", () =>
  fc.assert(
    fc.asyncProperty(scene, async ({ x, y, size, level, seed }) => {
      const next = random(seed), { project, invert } = gnomonic(x, y);
      const near = (reach: number) => invert([0, 0].map(() => reach / 57 * (2 * next() - 1)));
      const ring = Array.from({ length: 3 + Math.floor(6 * next()) }, () => near(size));
      const positions = Array.from({ length: 80 }, () => near(1.3 * size)),
        points = await pointsAt(positions);
      const holds = (p: XY) => inParts([[ring.map(project)]], project(p)),
        options = { edges: "geodesic" } as const;
      const curves = edgesOf([ring]).map(([a, b]) => geoInterpolate(a, b));
      assertHolds(points, positions, polygon(ring), holds, options, [level, 30]);
      assertBounded(build(points, { level }), positions, polygon(ring), holds, (p) =>
        Math.min(...curves.map((curve) =>
          distanceTo(curve, p)
        )), options);
    }),
    { seed: 2, numRuns: RUNS },
  ));

Deno.test("random circles keep every promise", () =>
  fc.assert(
    fc.asyncProperty(scene, async ({ x, y, size, level, seed }) => {
      const next = random(seed), radius = size * 3.5e5 * next(), { invert } = gnomonic(x, y);
      const positions = Array.from({ length: 80 }, () =>
        invert([0, 0].map(() => size / 15 * (2 * next() - 1))));
      const points = await pointsAt(positions), circle = { center: [x, y], radius };
      const holds = (p: XY) =>
        metres([x, y], p) <= radius;
      assertHolds(points, positions, circle, holds, {}, [level, 30]);
      assertBounded(build(points, { level }), positions, circle, holds, (p) =>
        Math.abs(metres([x, y], p) - radius));
    }),
    { seed: 3, numRuns: RUNS / 2 },
  ));
