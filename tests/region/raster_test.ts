// Rasters against the walk that hands edges down the cells, which is the plain way.
import assert from "node:assert/strict";
import * as fc from "npm:fast-check@5.0.1";
import { readRegions } from "../../mod.ts";
import { cellPoint, RADIANS, toFaceAxes, toVector, uvToST } from "../../src/cells/geometry.ts";
import { cover } from "../../src/region/cover.ts";
import { FIXED, steps, toGrid, trace } from "../../src/region/grid_path.ts";
import { resolve } from "../../src/region/prepare.ts";
import type { Shape } from "../../src/region/shape.ts";
import { box, multi, polygon } from "../support/geometry.ts";
import { random } from "../support/random.ts";
import { shared, sharedTest } from "../support/shared.ts";
import { RUNS, scenes, sortedPoints } from "./scenes.ts";

/** Whether the shape has a raster at the level. If so, its covering must be the plain one. */
function agrees(shape: Shape, level: number): boolean {
  if (!shape.rasterize?.(level, () => true)) return false;
  const drawn = cover(shape, level, "cover");
  const plain = cover(Object.assign(shape, { rasterize: undefined }), level, "cover");
  delete shape.rasterize;
  assert.deepEqual(drawn, plain, `at level ${level}`);
  return true;
}

Deno.test("a raster gives awkward polygons the covering of the plain walk", async () => {
  let drawn = 0;
  await fc.assert(
    fc.property(scenes, fc.integer({ min: 0, max: 7 }), ({ make }, depth) => {
      const { shape, zoom } = make();
      // Most scenes are geodesic, or at a pole or an edge, and have none.
      drawn += +agrees(shape, Math.min(zoom + depth, 30));
    }),
    { seed: 1, numRuns: 5 * RUNS },
  );
  assert(drawn > RUNS / 10, `only ${drawn} shapes had a raster`);
});

Deno.test("so it does where vertices lie on the corners and sides of cells, or just beside them", () => {
  const next = random(1), below = (limit: number) => Math.floor(limit * next());
  const at = new Float64Array(2);
  let drawn = 0;
  for (let run = 0; run < 5 * RUNS; run++) {
    const level = 10 + below(21),
      { keys } = sortedPoints([[360 * next() - 180, 158 * next() - 79]]);
    // From nothing to beyond the margin of doubt, at every level.
    const nudge = () => below(2) * (next() - 0.5) * 10 ** -(8 * next());
    const place = () => below(24) / 2 + nudge();
    const ring = Array.from({ length: 3 + below(6) }, () => {
      cellPoint(keys.hi[0], keys.lo[0], level, place(), place(), at, 0);
      return [...at];
    });
    drawn += +agrees(resolve(polygon(ring), {}).shape, level);
  }
  assert(drawn > 4 * RUNS, `only ${drawn} shapes had a raster`);
});

Deno.test("all over the globe, a path takes short steps and is as near its ring as is claimed", () => {
  const next = random(2), vector = new Float64Array(3), axes = new Float64Array(3);
  let worst = 0;
  for (let run = 0; run < 100 * RUNS; run++) {
    const lng = 360 * next() - 180,
      lat = 160 * next() - 80,
      level = 10 + run % 8,
      cells = 2 ** level;
    const [wide, tall] = [0, 1].map(() => 2 ** (12 - level) * next() ** 2);
    const grid = toGrid([lng - wide, lat - tall, lng + wide, lat + tall], level);
    if (!grid) continue;
    const share = () => Math.max(-1, Math.min(1, 3 * next() - 1.5));
    const points = Float64Array.from(
      [wide, tall, wide, tall],
      (half, k) => (k % 2 ? lat : lng) + half * share(),
    );
    // With so wide a doubt every step is listed.
    const { CELL } = FIXED, end = trace(points, CELL / 2), { extent } = grid;
    assert(end >= 8);
    for (let k = 0; k < end; k++) {
      assert(k % 4 < 2 || Math.abs(steps[k] - steps[k - 2]) < CELL);
      assert(
        steps[k] >= grid.doubt &&
          steps[k] + grid.doubt < CELL * (extent[2 + k % 2] - extent[k % 2] + 1),
      );
    }
    toVector(points[2], points[3], vector, 0);
    toFaceAxes(grid.face, vector, 0, axes);
    const claimed = 8 * (Math.max(wide, tall) * RADIANS) ** 3 * cells + 4 / CELL;
    for (const k of [0, 1]) {
      const error = extent[k] + steps[k] / CELL - cells * uvToST(axes[k] / axes[2]);
      worst = Math.max(worst, Math.abs(error) / claimed);
    }
  }
  assert(worst > 0.1 && worst < 0.5, `${worst} of the claimed error`);
});

Deno.test("a ring inside another part, or a hole outside its shell, is no outline to a raster", () => {
  const outer = box(10, 50, 10.1, 50.1), inner = box(10.03, 50.03, 10.06, 50.06);
  const beside = box(10.12, 50, 10.14, 50.1);
  for (const region of [multi([outer], [inner]), polygon(outer, inner), polygon(outer, beside)]) {
    assert(agrees(resolve(region, {}).shape, 15));
  }
});

sharedTest(
  "New York's neighbourhoods and boroughs have the same coverings either way",
  async () => {
    for (const [name, levels] of [["nta_2010", [12, 17]], ["boroughs", [17]]] as const) {
      const { features } = await readRegions(shared(`data/regions/${name}.geojson`));
      for (const level of levels) {
        const drawn = features.filter((feature) => agrees(resolve(feature, {}).shape, level));
        assert(drawn.length >= features.length / 2, `${drawn.length} of ${name} at level ${level}`);
      }
    }
  },
);
