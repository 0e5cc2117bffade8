import assert from "node:assert/strict";
import * as fc from "npm:fast-check@5.0.1";
import { build, extract, GeoBlock, merge, pl } from "../../mod.ts";
import { assertSameBlock, inFolder, triangle, trips } from "../support/blocks.ts";
import { scatter } from "../support/geometry.ts";
import { percentileOf, warningsOf } from "../support/groups.ts";
import { random } from "../support/random.ts";

const ALL = [-180, -90, 180, 90];
const withValues = (values: number[], seed = 1) =>
  trips(values.length, seed).withColumn(pl.Series("v", values, pl.Float64));

/** The block of all `parts`, merged and coarsened with no points at hand. */
async function withoutPoints(parts: number[][], folder: string) {
  const blocks = [];
  for (const [k, values] of parts.entries()) {
    const block = build(await extract(withValues(values, k)), {
      level: 16,
      by: "kind",
      columns: [],
      distributions: ["v"],
    });
    await block.save(`${folder}/block`);
    blocks.push(await GeoBlock.load(`${folder}/block`));
  }
  return merge(blocks).coarsen(13);
}

const SHAPES: Record<string, (next: () => number) => number> = {
  "negative values": (next) => -1 - 100 * next(),
  "both signs and zeros": (next) => next() < 0.3 ? 0 : 20 * next() - 8,
  "a constant": () => 7.3,
  "a heavy tail": (next) => next() ** -4,
  "the whole range of doubles": (next) => 10 ** (600 * next() - 300),
};

for (const [name, draw] of Object.entries(SHAPES)) {
  Deno.test(`a sketch's quantiles are within 1% after merging, for ${name}`, () =>
    inFolder(async (folder) => {
      const next = random(3),
        parts = [700, 1, 1300].map((length) => Array.from({ length }, () => draw(next)));
      const block = await withoutPoints(parts, folder), sorted = parts.flat().sort((a, b) => a - b);
      for (let percent = 1; percent <= 99; percent++) {
        // With 2,001 values, each percentile is one of them.
        const got = block.select(ALL, { v: `p${percent}` })[`v_p${percent}`] as number,
          want = sorted[20 * percent];
        assert(
          Math.abs(got - want) <= (name === "a constant" ? 0 : 0.01 * Math.abs(want)),
          `p${percent}: ${got}, ${want}`,
        );
      }
    }));
}

Deno.test("std keeps its digits for small noise on a huge number, from points and from cells", () =>
  inFolder(async (folder) => {
    const next = random(5),
      noise = Array.from({ length: 3000 }, () => Math.round(1024 * next()) / 2 ** 20);
    const values = noise.map((one) => 1e9 + one);
    const want = pl.DataFrame({ noise }).select(pl.col("noise").std()).getColumn("noise")
      .toArray()[0] as number;
    const blocks = [
      build(await extract(withValues(values))),
      await withoutPoints([values.slice(0, 900), values.slice(900)], folder),
    ];
    for (const block of blocks) {
      const { v_std, v_var } = block.select(ALL, { v: ["std", "var"] }) as Record<string, number>;
      assert(
        Math.abs(v_std / want - 1) < 1e-12 && Math.abs(v_var / want ** 2 - 1) < 1e-12,
        `${v_std}, ${want}`,
      );
    }
  }));

Deno.test("exact quantiles are those of the sorted values, with or without repeats", () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(1, 2, 7, 601, 20_000),
      fc.constantFrom(1, 3, 1e9),
      fc.nat(),
      async (length, kinds, seed) => {
        const next = random(seed),
          values = Array.from({ length }, () => Math.floor(kinds * next()) - 1);
        const block = build(await extract(withValues(values)), { columns: [] }),
          sorted = values.toSorted((a, b) => a - b);
        const row = block.select(ALL, { v: ["p99", "median", "p1", "p37", "distinct"] });
        for (
          const [name, percent] of [["p99", 99], ["median", 50], ["p1", 1], ["p37", 37]] as const
        ) {
          assert(
            Math.abs(row[`v_${name}`] as number - percentileOf(sorted, percent)!) < 1e-5,
            name,
          );
        }
        assert.equal(row.v_distinct, new Set(values).size);
      },
    ),
    { seed: 1, numRuns: 30 },
  ));

Deno.test("times have a median of their own type, and a std that is a duration", async () => {
  const at = pl.Series("at", [0, 1000, 5000], pl.Int64).cast(pl.Datetime("ms"));
  const block = build(await extract(trips(3).withColumn(at)), { mode: "exact" });
  const { at_median, at_std } = block.select(ALL, { at: ["median", "std"] });
  assert.deepEqual([at_median, Math.round(at_std as number)], [
    new Date(1000),
    Math.round(Math.sqrt(7e6)),
  ]);
  assert.deepEqual(
    block.aggregate([ALL], { at: "std" }).getColumn("at_std").dtype,
    pl.Duration("ms"),
  );
  assert.deepEqual(
    Object.values(block.select([0, 0, 1, 1], { at: ["median", "std", "distinct"] })).slice(3),
    [null, null, 0],
  );
});

Deno.test("cells of one point keep one value, and answer as full ones do", () =>
  inFolder(async (folder) => {
    const positions = scatter(70_000);
    const lone = pl.DataFrame({ lng: positions.map(([x]) => x), lat: positions.map(([, y]) => y) })
      .withColumn(trips(70_000).getColumn("fare"));
    const frame = pl.concat([lone, trips(5000).select("lng", "lat", "fare")]),
      points = await extract(frame);
    const options = { level: 15, columns: ["fare"] }, block = build(points, options);
    assert(block.byteLength < 40 * block.cellCount);
    const halves = await Promise.all(
      [frame.head(100), frame.slice(100, 1e6)].map((half) => extract(half)),
    );
    await block.save(`${folder}/block`);
    const others = [
      merge(halves.map((half) => build(half, options))),
      build(points, { ...options, level: 17, filter: pl.col("lng").lt(999) }).coarsen(15),
      await GeoBlock.load(`${folder}/block`, { points }),
    ];
    const grouped = build(points, { ...options, by: pl.col("fare").gt(50).alias("dear") });
    for (const region of [[-90, -45, 90, 60], triangle(1), ALL]) {
      // Quantiles make the block read its points, so this answer uses no cell.
      const { fare_median: _, ...want } = block.select(region, {
        fare: ["count", "min", "max", "sum", "median"],
      });
      for (
        const one of [block, ...others, grouped.filter(pl.col("dear").isNull().or(pl.lit(true)))]
      ) {
        assert.deepEqual(one.select(region, { fare: ["count", "min", "max", "sum"] }), want);
      }
    }
    for (const other of others) {
      assert.equal(other.byteLength, block.byteLength);
      assertSameBlock(other.coarsen(3), block.coarsen(3));
    }
    // The block reads its points' own values, and the loaded one has copies.
    const rowsOf = (one: GeoBlock) => one.toDataFrame({ keys: true }).rows();
    assert.deepEqual(rowsOf(block), rowsOf(others[2]));
  }));

Deno.test("an id past 2^53 costs toDataFrame only that cell's aggregates, with a warning", async () => {
  const id = pl.Series("id", ["5", "9007199254740993"]).cast(pl.Int64);
  const block = build(await extract(pl.DataFrame({ lng: [1, 2], lat: [1, 2] }).withColumn(id)), {
    level: 20,
  });
  const [warning] = warningsOf(() => {
    const rows = block.toDataFrame().sort("lng").select("id_count", "id_sum", "id_max", "lng_max")
      .rows();
    assert.deepEqual(rows, [[1, 5, 5, 1], [1, null, null, 2]]);
  });
  assert.match(warning, /"id" has values too large/);
  assert.throws(() => block.select(ALL, { id: "max" }), /past 2\^53/);
});
