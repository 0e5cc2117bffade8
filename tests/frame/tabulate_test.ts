// Large inputs take fast paths: look-up tables for dimensions, and SIMD for summaries.
import assert from "node:assert/strict";
import * as fc from "npm:fast-check@5.0.1";
import { build, extract, pl } from "../../mod.ts";
import { scatterWithSimd } from "../../src/block/aggregates/scatter_simd.ts";
import { emptySummaries } from "../../src/block/aggregates/summary.ts";
import { scatterValues } from "../../src/block/aggregates/summary_filling.ts";
import { SUMMARY_KERNEL } from "../../src/block/aggregates/summary_kernel.ts";
import { pointData } from "../../src/frame/points.ts";
import { tabulate } from "../../src/frame/tabulate.ts";
import { toNamed } from "../../src/polars/derived.ts";
import { assemble } from "../../tools/summary_kernel.ts";
import { assertRows, polarsTable, richTrips } from "../support/groups.ts";
import { random } from "../support/random.ts";

const { col, lit } = pl, at = col("at");
const frame = richTrips(110_000).withColumns(
  // Whole minutes, and the last instant before them, are where a table could slip.
  at.dt.truncate("1m").cast(pl.Datetime("ns", "Asia/Kathmandu")).alias("sharp"),
  at.dt.truncate("1m").cast(pl.Int64).cast(pl.Int64).mul(lit(1000).cast(pl.Int64)).sub(
    lit(1).cast(pl.Int64),
  ).cast(pl.Datetime("us")).alias("before"),
);
const points = await extract(frame);

const TABULATED = [
  at.dt.hour().alias("hour"),
  at.dt.truncate("1d").alias("midnight"),
  col("sharp").dt.minute().alias("minute"),
  col("before").dt.truncate("15m").alias("quarter"),
  col("seats").gt(2).alias("many"),
  "day",
  "paid",
];
const BY_ROW = [
  "firm",
  "code",
  at.dt.second().alias("second"),
  at.dt.truncate("90s").alias("slot"),
  col("seats").add(col("paid").cast(pl.Int32)).alias("sum"),
];

Deno.test("only dimensions of one column with few steps get a table", () => {
  const hasTable = (by: unknown) =>
    tabulate(pointData(points, ""), toNamed("by", by)[0]) !== undefined;
  assert.deepEqual([TABULATED.map(hasTable), BY_ROW.map(hasTable)], [
    TABULATED.map(() => true),
    BY_ROW.map(() => false),
  ]);
});

Deno.test("groups from tables equal Polars' groupBy, alone or with others, at build and query time", () => {
  const aggregates = { fare: ["count", "sum", "min", "max"] } as const,
    plain = build(points, { level: 9, columns: [], mode: "exact" });
  const lists = [
    [TABULATED[0], "firm", "paid"],
    TABULATED.slice(1, 3),
    [BY_ROW[4], TABULATED[3]],
    TABULATED.slice(4),
  ];
  lists.forEach((by, k) => {
    const filter = k % 2 === 0 ? undefined : col("fare").gt(70).or(col("lng").lt(13.39));
    const names = toNamed("by", by).map(({ name }) => name),
      derived = by.filter((one) => typeof one !== "string");
    const joined = frame.withColumns(...derived, lit(0).alias("region")).filter(
      filter ?? lit(true),
    );
    const expected = polarsTable(joined, aggregates, names);
    for (
      const block of [
        build(points, { level: 11 + 2 * k, by, filter, columns: ["fare"] }),
        filter ? plain.filter(filter) : plain,
      ]
    ) {
      assertRows(block.aggregate([[13, 52, 14, 53]], aggregates, { by, mode: "exact" }), expected);
    }
  });
});

Deno.test("the SIMD kernel gives the plain loop's very bits", async () => {
  assert.equal(SUMMARY_KERNEL, await assemble(), "Run tools/summary_kernel.ts.");
  const ODD = [NaN, -0, 0, 1e300, -1e300, 2 ** 53, Infinity];
  await fc.assert(
    fc.property(
      fc.nat(),
      fc.integer({ min: 1, max: 1024 }),
      fc.nat(ODD.length),
      fc.boolean(),
      fc.integer({ min: 1, max: 3 }),
      (seed, slots, odd, byRows, width) => {
        const next = random(seed),
          count = 200_000,
          below = (limit: number) => Math.floor(limit * next());
        const columns = Array.from(
          { length: width },
          () =>
            new Float64Array(count).map(() =>
              odd > 0 && next() < 0.01 ? ODD[below(odd)] : next() - 0.3
            ),
        );
        const places = new Int32Array(count).map(() => next() < 0.1 ? -1 : 5 + below(slots));
        const rows = byRows ? new Uint32Array(count).map(() => below(count)) : undefined;
        const picks = { rows, places, count, window: [5, 5 + slots] as const };
        const [fast, plain] = [0, 1].map(() => columns.map(() => emptySummaries(slots + 9).full));
        // The second time, the summaries already hold values.
        for (const _ of [1, 2]) {
          assert(scatterWithSimd(fast, columns, picks));
          columns.forEach((values, k) => scatterValues(plain[k], values, picks));
        }
        assert.deepEqual(fast.map((full) => [...full]), plain.map((full) => [...full]));
      },
    ),
    { seed: 1, numRuns: 15 },
  );
});
