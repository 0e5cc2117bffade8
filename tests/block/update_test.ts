import assert from "node:assert/strict";
import * as fc from "npm:fast-check@5.0.1";
import { build, extract, merge, pl } from "../../mod.ts";
import { assertSameBlock, trips } from "../support/blocks.ts";

const { col } = pl;
const batches = fc.array(
  fc.tuple(fc.constantFrom(0, 1, 30, 200), fc.nat(), fc.constantFrom(0, 1e-4, 0.1, 30)),
  { minLength: 1, maxLength: 4 },
).map((list) => list.map(([count, seed, spread]) => trips(count, seed, spread)));
const settings = fc.record({
  level: fc.integer({ min: 0, max: 30 }),
  filter: fc.constantFrom(undefined, col("fare").gt(40), col("kind").eq(pl.lit("Cash"))),
});
const RUNS = { seed: 1, numRuns: 40 };

Deno.test("coarsen equals a fresh build", () =>
  fc.assert(
    fc.asyncProperty(batches, settings, fc.nat(30), async (frames, options, steps) => {
      const points = await extract(pl.concat(frames)), level = Math.max(0, options.level - steps);
      assertSameBlock(build(points, options).coarsen(level), build(points, { ...options, level }));
    }),
    RUNS,
  ));

Deno.test("append equals a fresh build, and leaves the old block as it was", () =>
  fc.assert(
    fc.asyncProperty(batches, settings, async (frames, options) => {
      const start = await extract(frames[0]), first = build(start, options);
      let block = first;
      for (const [k, frame] of frames.slice(1).entries()) {
        block = await block.append(k % 2 ? await extract(frame) : frame);
      }
      const fresh = build(await extract(pl.concat(frames)), options);
      assertSameBlock(block, fresh);
      assertSameBlock(block.coarsen(options.level >> 1), fresh.coarsen(options.level >> 1));
      assertSameBlock(first, build(start, options));
    }),
    RUNS,
  ));

Deno.test("merge equals a fresh build", () =>
  fc.assert(
    fc.asyncProperty(batches, settings, async (frames, options) => {
      const blocks = [];
      for (const frame of frames) blocks.push(build(await extract(frame), options));
      assertSameBlock(merge(blocks), build(await extract(pl.concat(frames)), options));
    }),
    RUNS,
  ));

Deno.test("append cleans a batch as the first points were, in any column order", async () => {
  const options = { bounds: [13.39, 52, 14, 53], where: col("seats").gt(0), columns: ["fare"] };
  const [a, b] = [trips(500), trips(500, 2)];
  const block = await build(await extract(a, options), { level: 14 }).append(
    b.select(...b.columns.toReversed()),
  );
  assertSameBlock(block, build(await extract(pl.concat([a, b]), options), { level: 14 }));
});

Deno.test("append refuses a filter that looks at other rows", async () => {
  const block = build(await extract(trips(50)), { filter: col("fare").gt(col("fare").mean()) });
  await assert.rejects(block.append(trips(50, 2)), /depends on other rows.*pl\.col/s);
});

Deno.test("integer and float columns merge, and an empty column takes any type", async () => {
  const blockOf = async (v: pl.Series) =>
    build(await extract(pl.DataFrame({ lng: [1], lat: [1] }).withColumn(v)), { level: 9 });
  const whole = await blockOf(pl.Series("v", [2], pl.Int32)),
    half = await blockOf(pl.Series("v", [0.5]));
  const both = await merge([whole, half]).append(
    pl.DataFrame({ lng: [1], lat: [1] }).withColumn(pl.Series("v", [null], pl.String)),
  );
  assert.deepEqual(both.aggregate([[0, 0, 2, 2]], { v: "sum" }).row(0), [3, 3, 3, 2.5]);
});

Deno.test("blocks that do not fit together say how they differ", async () => {
  const frame = trips(50), points = await extract(frame), block = build(points, { level: 12 });
  const dated = await extract(frame.withColumn(col("seats").cast(pl.Date)));
  assert.throws(() => merge([block, build(points, { level: 14 })]), /12 and 14.*coarsen\(12\)/);
  assert.throws(
    () => merge([block, build(points, { level: 12, columns: ["lng", "lat", "fare"] })]),
    /Only in the first: "seats"/,
  );
  assert.throws(
    () => merge([block, build(dated, { level: 12 })]),
    /"seats" is integer in one and date/,
  );
  assert.throws(() => merge([]), /at least one block/);
  assert.throws(() => block.coarsen(13), /build\(points, \{ level: 13 \}\)/);
  await assert.rejects(block.append(frame.drop("fare")), /has the column "fare"/);
});

Deno.test("append refuses a merge of different filters, even if they print alike", async () => {
  const points = await extract(trips(50));
  const among = (middle: number) => col("seats").isIn([9, 8, 7, middle, 6, 10, 11, 12]);
  assert.equal(String(among(1)), String(among(2)));
  const [one, same, other] = [1, 1, 2].map((middle) =>
    build(points, { level: 9, filter: among(middle) })
  );
  assert.equal((await merge([one, same]).append(points)).size, 3 * one.size);
  await assert.rejects(merge([one, other]).append(points), /filter differs/);
});
