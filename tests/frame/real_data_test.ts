import assert from "node:assert/strict";
import { build, extract, pl, type Points, readRegions } from "../../mod.ts";
import { expected, PICKUP, shared, sharedTest, YELLOW } from "../support/shared.ts";

let trips: Promise<Points> | undefined;
const yellow = () => trips ??= extract(YELLOW, { ...PICKUP, columns: ["fare_amount"] });
const hoods = () => readRegions(shared("data/regions/nta_2010.geojson"));

sharedTest("the bounds hold GEOS's count and follow S2's coverings at every level", async () => {
  const [points, regions] = [await yellow(), await hoods()];
  assert.equal(points.report.read, 370_999);
  assert.equal(points.report.dropped.null_island, 5344);
  const exact = expected("yellow_nta"), s2 = expected("yellow_nta_s2");
  for (const level of new Set(s2.map((row) => row.level!))) {
    const rows = build(points, { level }).aggregate(regions).toRecords() as Record<
      string,
      number
    >[];
    let cover = 0, inner = 0;
    for (const theirs of s2.filter((row) => row.level === level)) {
      const ours = rows[theirs.region!], truth = exact[theirs.region!].count!;
      assert(ours.count_lower <= truth && truth <= ours.count_upper);
      cover += Math.abs(ours.count_upper - theirs.cover!);
      inner += Math.abs(ours.count_lower - theirs.inner!);
    }
    assert(Math.max(cover, inner) < 0.005 * points.size, `level ${level}: ${cover}, ${inner}`);
  }
});

const joins = [
  ["yellow_nta", yellow, "nta_2010", "fare_amount"],
  ["yellow_fare_over_20_nta", yellow, "nta_2010", "fare_amount", pl.col("fare_amount").gt(20)],
  [
    "quakes_countries",
    () => extract(shared("data/points/usgs_all_month.csv")),
    "ne_110m_countries",
    "mag",
  ],
  [
    "zipcodes_states",
    () => extract(shared("data/points/us_zipcodes.csv")),
    "ne_50m_states_provinces",
    "latitude",
  ],
] as const;

for (const [name, points, file, column, filter] of joins) {
  sharedTest(`exact mode reproduces GEOS on ${name}`, async () => {
    const regions = await readRegions(shared(`data/regions/${file}.geojson`)),
      sorted = await points();
    for (const level of [undefined, 4, 17, 30]) {
      const rows = build(sorted, { level, filter })
        .aggregate(regions, { [column]: ["sum", "min", "max"] }, { mode: "exact" }).toRecords();
      assert.equal(rows.length, expected(name).length);
      expected(name).forEach((theirs, k) => {
        assert.equal(rows[k].count, theirs.count, `level ${level}, region ${k}`);
        for (const fn of ["sum", "min", "max"]) {
          const ours = rows[k][`${column}_${fn}`] as number | null, truth = theirs[fn];
          if (truth === null) assert.equal(ours, null);
          else {assert(
              Math.abs(ours! - truth) <= 1e-9 * Math.abs(truth) + 1e-9,
              `${fn}: ${ours}, ${truth}`,
            );}
        }
      });
    }
  });
}
