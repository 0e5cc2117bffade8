import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { build, extract, type Points, readRegions } from "../../mod.ts";
import { expected, PICKUP, shared, sharedTest, YELLOW } from "../support/shared.ts";
import { table } from "./files.ts";

const data = (path: string) => shared(`data/${path}`);

/** The publishers' counts of rows, by file or glob. */
const POINTS = {
  "taxi/yellow_2015-12-01_h*.csv.gz": 370_999,
  "taxi/green_2015-12-01.csv.gz": 46_741,
  "taxi/yellow_2015-01_head.csv": 1999,
  "taxi/yellow_2013-01_head.csv": 997,
  "points/berlin_accidents_2019.csv": 13_390,
  "points/usgs_all_month.csv": 11_413,
  "points/us_zipcodes.csv": 42_049,
  "geoparquet/data-point-*": 12,
};
const REGIONS = {
  "regions/nta_2010.geojson": 195,
  "regions/boroughs.geojson": 5,
  "regions/taxi_zones_epsg2263_shp.zip": 263,
  "regions/berlin_bezirke*": 24,
  "regions/ne_110m_countries.geojson": 177,
  "regions/ne_50m_states_provinces.geojson": 100,
  "regions/us-10m.topojson": 3641,
  "geoparquet/data-polygon-*": 12,
  "geoparquet/data-multipolygon-*": 15,
  "geoparquet/example.parquet": 5,
};

sharedTest("every real file opens with no option but column names and layer", async () => {
  const listed = Object.keys({ ...POINTS, ...REGIONS }).flatMap((glob) => globSync(data(glob)));
  assert.deepEqual(listed.sort(), globSync(data("*/*")).sort());
  for (const [glob, rows] of Object.entries(POINTS)) {
    const { report } = await extract(data(glob), glob.startsWith("taxi") ? PICKUP : {});
    assert.equal(report.read, rows, glob);
    assert.equal(report.dropped.malformed, glob.includes("berlin") ? 1 : 0, glob);
  }
  for (const [glob, count] of Object.entries(REGIONS)) {
    const options = glob.endsWith("topojson") ? { layer: "counties" } : {};
    assert.equal((await readRegions(data(glob), options)).features.length, count, glob);
  }
});

async function assertJoin(points: Points, regions: string, column: string, answers: string) {
  const rows = build(points).aggregate(await readRegions(data(regions)), {
    [column]: ["sum", "min", "max"],
  }, { mode: "exact" }).toRecords();
  assert.deepEqual(
    rows.map((row) => [
      row.count,
      Number(row[`${column}_sum`]).toFixed(4),
      row[`${column}_min`],
      row[`${column}_max`],
    ]),
    expected(answers).map(({ count, sum, min, max }) => [count, sum!.toFixed(4), min, max]),
  );
}

sharedTest("Berlin's accidents by district equal GEOS's, less the one shifted row", async () => {
  const points = await extract(data("points/berlin_accidents_2019.csv"));
  assert.deepEqual(points.report.malformed!.map(({ line }) => line), [11_895]);
  const frame = points.toDataFrame();
  assert.deepEqual(frame.columns.filter((name) => !frame.getColumn(name).isNumeric()), ["STRASSE"]);
  assert(frame.getColumn("STRASSE").toArray().includes("Wittenau Süd"));
  for (const regions of ["berlin_bezirke.geojson", "berlin_bezirke_shp.zip"]) {
    await assertJoin(points, `regions/${regions}`, "USTUNDE", "berlin_bezirke");
  }
});

sharedTest(
  "pickups by taxi zone, from State Plane feet, equal those of PROJ and GEOS",
  async () => {
    const points = await extract(YELLOW, { ...PICKUP, columns: ["fare_amount"] });
    await assertJoin(
      points,
      "regions/taxi_zones_epsg2263_shp.zip",
      "fare_amount",
      "yellow_taxi_zones",
    );
  },
);

sharedTest("Berlin's projected columns are diagnosed, and with crs match its degrees", async () => {
  const [path, projected] = [data("points/berlin_accidents_2019.csv"), {
    lng: "LINREFX",
    lat: "LINREFY",
  }];
  await assert.rejects(extract(path, projected), /look projected/);
  const { columns, positions } = await table(path, { ...projected, crs: 25832 });
  const near = positions.filter(([lng, lat], i) =>
    Math.hypot(lng - Number(columns.XGCSWGS84[i]), lat - Number(columns.YGCSWGS84[i])) < 2e-5
  );
  assert(near.length > 0.999 * positions.length, `${near.length}`);
});

sharedTest("taxi files of three layouts read as one", async () => {
  const paths = ["yellow_2013*", "yellow_2015-01*", "green*"].map((glob) => data(`taxi/${glob}`));
  const options = { ...PICKUP, columns: ["fare_amount", "payment_type"] };
  const { columns, types } = await table(paths, options);
  assert.equal(columns.fare_amount.filter((fare) => fare !== null).length, 997 + 1999 + 46_741);
  assert.deepEqual([types.fare_amount, types.payment_type], ["Float64", "String"]);
  await assert.rejects(extract(YELLOW), /"pickup_longitude".* or .*"dropoff_longitude"/);
});

sharedTest("GeoParquet's WKB and native encodings give the shapes of their WKT", async () => {
  for (const kind of ["point", "polygon", "multipolygon"]) {
    const read = (end: string) => {
      const path = data(`geoparquet/data-${kind}-${end}`);
      return kind === "point" ? table(path) : readRegions(path);
    };
    for (const encoding of ["wkb", "native"]) {
      assert.deepEqual(await read(`encoding_${encoding}.parquet`), await read("wkt.csv"));
    }
  }
});
