// Reading clean files, beside Polars' own readers in the same run. The target is 1.3×.
//
//   deno run --allow-all tests/bench/input.ts [TRIPS.csv LNG LAT] [--rows=N] [--batches=N --format=csv]
//
// With no file, synthetic trips are used. --batches=N instead streams N million rows from
// Parquet, or another format, and prints the time and the peak memory as it goes.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { gunzipSync, gzipSync } from "node:zlib";
import { type DataFrame, pl } from "../../src/deps.ts";
import { readBatches, readPoints, releaseNativeMemory } from "../../src/io/mod.ts";

const { values, positionals: [given, lng = "longitude", lat = "latitude"] } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: {
    rows: { type: "string", default: "500000" },
    batches: { type: "string" },
    format: { type: "string", default: "parquet" },
  },
});

function syntheticTrips(): string {
  let seed = 1;
  const random = () => (seed = seed * 48271 % 2147483647) / 2147483647;
  const rows = Array.from({ length: 100_000 }, (_, i) => [
    new Date(1.449e12 + i * 1000).toISOString().slice(0, 19).replace("T", " "),
    random() < 0.5 ? "cash" : "card",
    Math.ceil(random() * 5),
    -74.05 + random() / 5,
    40.65 + random() / 5,
    (random() * 9).toFixed(2),
    (random() * 60).toFixed(2),
  ]);
  return `pickup,payment,passengers,longitude,latitude,distance,fare\n${rows.join("\n")}\n`;
}

/** The given rows, repeated up to the size asked for. */
function writeCsv(path: string) {
  const bytes = given && Deno.readFileSync(given);
  const text = bytes
    ? new TextDecoder().decode(given.endsWith(".gz") ? gunzipSync(bytes) : bytes)
    : syntheticTrips();
  const [header, ...lines] = text.trimEnd().split("\n");
  const rows = Array.from({ length: Number(values.rows) }, (_, i) => lines[i % lines.length]);
  Deno.writeTextFileSync(path, `${header}\n${rows.join("\n")}\n`);
}

async function compare(name: string, theirs: () => DataFrame, path: string, columns?: string[]) {
  const ours = async () => (await readPoints(path, { lng, lat, columns })).frame;
  const times: number[][] = [[], []];
  for (let round = 0; round < 5; round++) {
    const sums = [];
    for (const [i, read] of [theirs, ours].entries()) {
      await releaseNativeMemory();
      const start = performance.now();
      const frame = await read();
      times[i].push(performance.now() - start);
      sums.push([frame.height, frame.getColumn(lat).sum().toPrecision(10)]);
    }
    assert.deepEqual(sums[1], sums[0]);
  }
  const [polars, geoblocks] = times.map((all) => all.sort((a, b) => a - b)[2]);
  console.log(
    `${name.padEnd(46)} Polars ${polars.toFixed(0).padStart(5)} ms, ours ${
      geoblocks.toFixed(0).padStart(5)
    } ms: ${(geoblocks / polars).toFixed(2)}×`,
  );
}

async function stream(path: string, total: number, columns: string[]) {
  const paths = Array(Math.ceil(total / Number(values.rows) / (path.endsWith("parquet") ? 10 : 1)))
    .fill(path);
  const start = performance.now();
  let [rows, peak, reported] = [0, 0, 0];
  for await (const { frame } of readBatches(paths, { lng, lat, columns })) {
    rows += frame.height;
    peak = Math.max(peak, Deno.memoryUsage().rss);
    if (rows < (reported + 1) * total / 4) continue;
    reported++;
    console.log(
      `${rows / 1e6} million rows: ${((performance.now() - start) / 1000).toFixed(1)} s, peak ${
        (peak / 1e6).toFixed(0)
      } MB`,
    );
  }
}

const folder = Deno.makeTempDirSync();
try {
  const [csv, gzip, parquet, ndjson] = ["csv", "csv.gz", "parquet", "ndjson"].map((end) =>
    `${folder}/trips.${end}`
  );
  writeCsv(csv);
  Deno.writeFileSync(gzip, gzipSync(Deno.readFileSync(csv), { level: 1 }));
  const all = (await readPoints(csv, { lng, lat })).frame;
  // Parquet is read some ten times faster, so it gets ten times the rows.
  pl.concat(Array(10).fill(all), { how: "vertical" }).writeParquet(parquet, {
    compression: "snappy",
  });
  const numeric = all.columns.filter((name) => all.getColumn(name).isNumeric());
  const few = [...new Set([lng, lat, ...numeric.slice(-2)])];
  // Polars fails on a column whose first fraction comes late, unless it is told.
  const floats = all.getColumns().filter((series) => series.isFloat());
  const hints = { dtypes: Object.fromEntries(floats.map(({ name }) => [name, pl.Float64])) };
  if (values.batches) {
    await stream(`${folder}/trips.${values.format}`, Number(values.batches) * 1e6, few);
  } else {
    all.head(100_000).writeJSON(ndjson, { format: "lines" });
    await compare(
      "CSV, the same types",
      () => pl.readCSV(csv, { ...hints, tryParseDates: true }),
      csv,
    );
    await compare(
      "CSV, every numeric column",
      () => pl.readCSV(csv, { ...hints, columns: numeric }),
      csv,
      numeric,
    );
    await compare("CSV, while Polars leaves dates as text", () => pl.readCSV(csv, hints), csv);
    await compare(
      "CSV, four numeric columns",
      () => pl.readCSV(csv, { ...hints, columns: few }),
      csv,
      few,
    );
    await compare(
      "gzipped CSV, while Polars leaves dates as text",
      () => pl.readCSV(readFileSync(gzip), hints),
      gzip,
    );
    await compare("Parquet", () => pl.readParquet(parquet), parquet);
    await compare(
      "NDJSON, every row typed, Polars' dates as text",
      () => pl.readJSON(readFileSync(ndjson), { format: "lines", inferSchemaLength: 1e9 }),
      ndjson,
    );
  }
} finally {
  Deno.removeSync(folder, { recursive: true });
}
