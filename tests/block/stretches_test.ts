// Exact answers take long runs of points from cells and from kept stretches. Polars is the judge.
import assert from "node:assert/strict";
import { build, extract, pl } from "../../mod.ts";
import { random } from "../support/random.ts";

Deno.test("a run gives the same sums at its first use, at its second and once it is kept", async () => {
  const next = random(1), count = 200_000;
  const column = (name: string, draw: () => number) =>
    pl.Series(name, new Float64Array(count).map(draw));
  const frame = pl.DataFrame([
    column("lng", () => 13 + next() / 10),
    column("lat", () => 52 + next() / 10),
    column("fare", () => next() < 0.1 ? NaN : Math.floor(2e6 * next()) - 1e6),
  ]).withColumn(pl.col("fare").fillNan(pl.lit(null)));
  const between = (name: string, low: number, high: number) =>
    pl.col(name).gt(low).and(pl.col(name).lt(high));
  // Cells of thousands of points, of a few, and of one.
  for (const level of [12, 17, 24]) {
    for (const filter of [undefined, pl.col("fare").gt(0)]) {
      const block = build(await extract(frame), { level, filter, mode: "exact" });
      for (let run = 0; run < 4; run++) {
        const box = [13, 52, 13.05, 52.05].map((least) => least + next() / 20);
        const inside = between("lng", box[0], box[2]).and(between("lat", box[1], box[3]));
        const fares = frame.filter(filter?.and(inside) ?? inside).getColumn("fare").dropNulls();
        for (const use of [1, 2, 3]) {
          const row = block.select(box, { fare: ["count", "sum", "min", "max"] });
          assert.deepEqual(
            [row.fare_count, row.fare_sum, row.fare_min, row.fare_max],
            [fares.length, fares.sum(), fares.min(), fares.max()],
            `level ${level}, use ${use}`,
          );
        }
      }
    }
  }
});
