import assert from "node:assert/strict";
import * as fc from "npm:fast-check@5.0.1";
import { extract, type ExtractOptions, pl } from "../../mod.ts";
import { s2 } from "../../src/cells/deps.ts";
import { toLeafIds } from "../../src/cells/id.ts";
import { pointData } from "../../src/frame/points.ts";
import { random } from "../support/random.ts";

type Draw = (next: () => number, row: number) => [number, number];

function frameOf(count: number, draw: Draw, seed = 1) {
  const next = random(seed), lng = new Float64Array(count), lat = new Float64Array(count);
  for (let k = 0; k < count; k++) [lng[k], lat[k]] = draw(next, k);
  const row = new Int32Array(count).map((_, k) => k);
  return pl.DataFrame(Object.entries({ lng, lat, row }).map(([name, all]) => pl.Series(name, all)));
}

/** Checks the order against s2js's keys, ties by source row, and that every column followed. */
async function assertSorted(frame: pl.DataFrame, options: ExtractOptions = {}, every = 1) {
  const data = pointData(await extract(frame, options), "the test");
  const [lng, lat] = ["lng", "lat"].map((name) => frame.getColumn(name).toTypedArray() as number[]);
  const ids = new BigUint64Array(toLeafIds(data.keys).buffer), rows = data.values.get("row")!;
  const clean = frame.filter(pl.col("lat").abs().ltEq(90)).height;
  assert.deepEqual([ids.length, new Set(data.order).size], [clean, clean]);
  data.order.forEach((row, k) => {
    assert(rows[k] === row && data.lng[k] === lng[row] && data.lat[k] === lat[row]);
    assert(k === 0 || ids[k - 1] < ids[k] || (ids[k - 1] === ids[k] && data.order[k - 1] < row));
    if (k % every) return;
    assert.equal(ids[k], s2.cellid.fromLatLng(s2.LatLng.fromDegrees(lat[row], lng[row])));
  });
  return data.order;
}

const LAYOUTS: Record<string, Draw> = {
  "the globe": (next) => [360 * next() - 180, 180 * next() - 90],
  "a city with strays and bad rows": (next) =>
    next() < 0.01 ? [100 * next(), 200 * next() - 100] : [13 + next() ** 4, 52 + next() ** 4],
  "one position": () => [13.4, 52.5],
  "a few positions": (next) => [Math.ceil(5 * next()), Math.ceil(5 * next())],
  "a few centimetres": (next) => [13.4 + 1e-6 * next(), 52.5 + 1e-6 * next()],
  "every scale at once": (next) => [1 + 2 ** (-40 * next()), 1 + 2 ** (-40 * next())],
  "a line, in order": (_, row) => [1 + row * 1e-5, 1],
};

for (const [name, draw] of Object.entries(LAYOUTS)) {
  Deno.test(`the sort is stable and the same on any threads: ${name}`, async () => {
    const frame = frameOf(300_000, draw);
    assert.deepEqual(
      await assertSorted(frame, { threads: 3 }, 97),
      await assertSorted(frame, { threads: 1 }, 97),
    );
  });
}

Deno.test("small random inputs sort as s2js's keys do", () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 1, max: 700 }),
      fc.constantFrom(...Object.values(LAYOUTS)),
      fc.nat(),
      async (count, draw, seed) => void await assertSorted(frameOf(count, draw, seed)),
    ),
    { seed: 1, numRuns: 100 },
  ));

Deno.test("one thread does it all where workers cannot start", async () => {
  const frame = frameOf(300_000, LAYOUTS["the globe"]), Real = Worker;
  const refused = function () {
    throw new Error("no workers here");
  };
  const broken = class extends Real {
    constructor() {
      super("data:text/javascript,throw 'this worker is meant to fail'", { type: "module" });
    }
  };
  try {
    for (const Fake of [refused, broken, undefined]) {
      Object.assign(globalThis, { Worker: Fake });
      await assertSorted(frame, { threads: 2 }, 997);
    }
  } finally {
    Object.assign(globalThis, { Worker: Real });
  }
});
