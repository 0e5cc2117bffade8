// The speed targets, each a ratio to a peer in the same run.
//   deno task bench [--rows 12e6] [--large 100e6] [--trips GLOB --regions FILE] [--only a,b]
import assert from "node:assert/strict";
import { build, GeoBlock, heatmap, pl, type Points, prepare } from "../mod.ts";
import { binarySearch } from "../src/baselines/mod.ts";
import { toLeafIds } from "../src/cells/id.ts";
import { pointData } from "../src/frame/points.ts";
import { viewOfBlock } from "../src/plot/framing.ts";
import { assertSameRow } from "../tests/support/blocks.ts";
import { random } from "../tests/support/random.ts";
import { collect, commandLine, duration, median, once, quick, round, slow } from "./measure.ts";
import { assertCountsAgree, type ClickHouse, NOT_MEASURED, openClickHouse } from "./clickhouse.ts";
import { measurePass, timeLookup, timeParquet } from "./join.ts";
import { atMost, faster, line } from "./rows.ts";
import { besideDuckDB } from "./scale.ts";
import { flatbushJoin, groupByPixel, s2Coverings } from "./peers.ts";
import { pentagonHolding, skewed } from "./shapes.ts";
import { AGGREGATES, extractTrips, LEVEL, POSITION, workload } from "./workload.ts";

const blockOf = async (frame: pl.DataFrame, threads?: number) =>
  build(await extractTrips(frame, threads), { level: LEVEL });
const counts = (table: pl.DataFrame) => table.getColumn("count").toArray() as number[];
const EXACT = { mode: "exact" } as const, COVER = { mode: "cover" } as const;
const time = pl.col("tpep_pickup_datetime"), HOUR = time.dt.hour().alias("hour");
/** Two dimensions, of 24 and 4 values. */
const BY = [HOUR, pl.col("passenger_count").clip(1, 4).alias("seats")];

/** Runs `work` with the peer to beat, or says that it is absent. */
async function withClickHouse(work: (peer: ClickHouse) => Promise<void>) {
  using peer = openClickHouse(input);
  if (peer) await work(peer);
  else line(NOT_MEASURED, "", "", "");
}

/** The counts of a table by region and hour, with zeros for the rows that it leaves out. */
function byHour(table: pl.DataFrame): number[] {
  const all = new Array(24 * regions.features.length).fill(0);
  for (const [region, hour, count] of table.select("region", "hour", "count").rows()) {
    all[24 * region + hour] = count;
  }
  return all;
}

/** Quick work is warmed up and averaged over a span; the peer's slow runs take turns with that. */
async function beside(peer: () => unknown, ...jobs: (() => unknown)[]): Promise<number[]> {
  const rounds: number[][] = [];
  for (let run = 0; run < 5; run++) rounds.push([(await once(peer))[0], ...quick(jobs, 3)]);
  return rounds[0].map((_, k) => median(rounds.map((times) => times[k])));
}

/** The frame with its real S2 ids, for Polars to sort by. */
function withKeys(points: Points) {
  const { keys, order } = pointData(points, "the benchmark");
  const sorted = new BigUint64Array(toLeafIds(keys).buffer), ids = new BigUint64Array(frame.height);
  order.forEach((row, k) => ids[row] = sorted[k]);
  return frame.withColumn(pl.Series("key", ids as never));
}

const PARTS = {
  async memory() {
    if (Deno.build.os !== "linux") return line("peak memory", "measured on Linux only", "", "");
    const status = (field: string) =>
      1024 * Number(Deno.readTextFileSync("/proc/self/status").match(`${field}:\\s*(\\d+)`)![1]);
    await collect();
    // Resets the kernel's record of the peak.
    Deno.writeTextFileSync("/proc/self/clear_refs", "5");
    const before = status("VmRSS"), bytes = 8 * frame.width * frame.height;
    await blockOf(frame);
    const added = status("VmHWM") - before;
    line(
      "`extract` + `build`, peak memory",
      `${round(added / 1e6)} MB`,
      `the frame, ${round(bytes / 1e6)} MB`,
      `${round(added / bytes)}×`,
      "at most 3×",
      added <= 3 * bytes,
    );
  },

  async build() {
    const { points } = await base(), keyed = withKeys(points);
    const filter = pl.col("passenger_count").eq(1);
    assert.equal(build(points, { level: LEVEL, filter }).size, frame.filter(filter).height);
    // The second job gets the memory that the first has just freed, which a virtual machine still
    // has.
    const [both, again, one, filtered, sort] = await slow(
      5,
      () => blockOf(frame),
      () => blockOf(frame),
      () => blockOf(frame, 1),
      () => build(points, { level: LEVEL, filter }),
      () => keyed.sort("key"),
    );
    atMost("`extract` + `build`", both, "Polars' sort", sort, 0.35);
    atMost("the same, straight after another", again, "Polars' sort", sort);
    atMost("the same again, on one thread", one, "Polars' sort", sort);
    atMost("one more `build`, filter keeping 70%", filtered, "Polars' sort", sort, 0.12);
  },

  /** The regions are parsed and covered anew in every run, and the cache is off. */
  exact: () =>
    withClickHouse(async (peer) => {
      const { block } = await base(), exact = () => block.aggregate(regions, AGGREGATES, EXACT);
      const cover = () => block.aggregate(regions, AGGREGATES, COVER);
      // A new block of new points has yet to work out its boxes and partial sums.
      const fresh = await blockOf(frame), ask = () => fresh.aggregate(regions, AGGREGATES, EXACT);
      const [first, second] = await slow(1, ask, ask);
      const truth = counts(exact()), bounds = cover().select("count_lower", "count_upper").rows();
      assert.deepEqual(truth, flatbushJoin(frame)(regions.features).map((row) => row.count));
      assertCountsAgree(truth, peer.join());
      assert(bounds.every(([lower, upper], k) => lower <= truth[k] && truth[k] <= upper));
      const [theirs, ours, estimate] = await beside(peer.join, exact, cover);
      faster("`aggregate`, exact", ours, "ClickHouse's join", theirs, 12);
      faster("the same, as the first query on the points", first, "ClickHouse's join", theirs);
      faster("the same, as the second", second, "ClickHouse's join", theirs);
      faster("`aggregate`, cover", estimate, "ClickHouse's join", theirs, 60);
    }),

  groups: () =>
    withClickHouse(async (peer) => {
      const { points, block } = await base(), grouped = build(points, { level: LEVEL, by: BY });
      const hourly = () => grouped.aggregate(regions, AGGREGATES, { ...EXACT, by: "hour" });
      assertCountsAgree(byHour(hourly()), peer.joinByHour().flat());
      const [theirs, ours] = await beside(peer.joinByHour, hourly);
      faster("`aggregate`, exact, by 24 hours", ours, "ClickHouse's join", theirs, 8);

      const medians = () => block.aggregate(regions, { fare_amount: "median" }, EXACT);
      const known = peer.joinMedian(), found = medians().getColumn("fare_amount_median").toArray();
      // The peer takes the upper of two middle values, and misplaces a few points.
      known.medians.forEach((value, k) =>
        assert(known.counts[k] < 1e4 || Math.abs(Number(found[k]) - value!) <= 0.5)
      );
      const [slower, quicker] = await beside(peer.joinMedian, medians);
      faster("`aggregate`, exact, median", quicker, "ClickHouse's `quantileExact`", slower, 2);
    }),

  async dimensions() {
    const { points, block } = await base(), grouped = build(points, { level: LEVEL, by: BY });
    const sizes = counts(block.aggregate(regions, {}, COVER));
    const busiest = prepare(regions.features[sizes.indexOf(Math.max(...sizes))]);
    const filter = pl.col("passenger_count").eq(2);
    const again = () => build(points, { level: LEVEL, filter }).select(busiest, AGGREGATES);
    const narrowed = () => grouped.filter(pl.col("seats").eq(2)).select(busiest, AGGREGATES);
    assertSameRow(narrowed(), again());
    const [theirs, ours] = await beside(again, narrowed);
    faster("`filter` on a dimension, then `select`", ours, "a filtered `build`", theirs, 200);
    const [by, plain] = await slow(
      7,
      () => build(points, { level: LEVEL, by: BY }),
      () => build(points, { level: LEVEL }),
    );
    atMost("`build` with `by`, 24 × 4 values", by, "`build` without", plain, 4);
  },

  /** Ten times the groups, and ten times the points. */
  async growth() {
    const finer = [time.dt.truncate("6m").dt.strftime("%H:%M").alias("hour"), BY[1]];
    const few = await extractTrips(frame.head(frame.height / 10)), { points } = await base();
    for (const [some, by] of [[few, BY], [points, BY], [points, finer]] as const) {
      const make = () => build(some, { level: LEVEL, by }), block = make();
      const ask = () => block.aggregate(regions, AGGREGATES, { ...EXACT, by: "hour" });
      assert.equal(
        ask().getColumn("count").sum(),
        block.aggregate(regions, {}, EXACT).getColumn("count").sum(),
      );
      const groups = Object.values(block.dimensions).reduce(
        (product, { length }) => product * length,
        1,
      );
      const [built] = await slow(3, make), [asked] = quick([ask], 3);
      line(
        `${round(some.size / 1e6)} million trips in ${groups} groups`,
        `build ${duration(built)}`,
        `${round(block.byteLength / 1e6)} MB`,
        `query ${duration(asked)}`,
      );
    }
  },

  joins: () =>
    withClickHouse(async (peer) => {
      const [joined, lookup] = await timeLookup(input, peer);
      faster("`spatialJoin`, our index included", joined, "ClickHouse's lookup", lookup, 1.5);
      const [ours, theirs] = await timeParquet(input, peer),
        { bytes } = await measurePass(input, 1);
      faster("`aggregateFrom`, Parquet", ours, "ClickHouse's join of the file", theirs, 1);
      line("its peak memory", `${round(bytes / 1e6)} MB`, "", "", "under 1 GB", bytes < 1e9);
    }),

  async buildFrom() {
    const { rows, ours, theirs } = await besideDuckDB(frame);
    faster(
      `\`buildFrom\`, ${round(rows / 1e6)} million rows of Parquet`,
      ours,
      "DuckDB's `cellsQuery`",
      theirs,
      2.5,
    );
  },

  async fresh() {
    const { block } = await base();
    let cells = 0;
    const [theirs, ours] = await beside(
      () => cells = s2Coverings(regions.features, LEVEL).flat().length,
      () => block.aggregate(regions, AGGREGATES, COVER),
    );
    const listed = regions.features.reduce(
      (sum, feature) => sum + block.covering(feature).height,
      0,
    );
    assert(cells > listed / 3 && cells < 3 * listed, "s2js must cover at the same level");
    faster("`aggregate`, cover", ours, "s2js's coverings", theirs, 25);
  },

  async prepared() {
    const { points } = await base(), block = build(points, { level: LEVEL });
    const peer = binarySearch(points, { level: LEVEL }),
      ready = regions.features.map((feature) => prepare(feature));
    const ours = () => block.aggregate(ready, AGGREGATES, COVER),
      theirs = () => ready.map((region) => peer.select(region, AGGREGATES));
    assert.deepEqual(counts(ours()), theirs().map((row) => row.count));
    const [mine, others] = quick([ours, theirs], 15);
    faster("`aggregate`, cover, prepared polygons, cache on", mine, peer.name, others, 30);
  },

  async select() {
    const { points } = await base(), peer = binarySearch(points, { level: LEVEL });
    for (const share of [0.1, 0.25, 0.5, 0.75, 1]) {
      const block = build(points, { level: LEVEL }),
        region = prepare(pentagonHolding(block, share));
      const ours = () => block.select(region, AGGREGATES),
        theirs = () => peer.select(region, AGGREGATES);
      const [mine, others] = quick([ours, theirs], 5);
      assert.deepEqual([ours().count, ours().passenger_count_sum], [
        theirs().count,
        theirs().passenger_count_sum,
      ]);
      faster(
        `\`select\`, ${round(100 * ours().count / block.size)}% of trips`,
        mine,
        peer.name,
        others,
        share === 1 ? 1000 : 100,
      );
    }
  },

  async cache() {
    const { points } = await base(),
      all = regions.features.map((feature) => prepare(feature));
    const workloads = {
      skewed: skewed(all),
      unskewed: all,
      "unskewed and unprepared": regions.features,
    };
    for (const [name, queries] of Object.entries(workloads)) {
      const blocks = [0.05, 0].map((cache) => build(points, { level: LEVEL, cache }));
      const [on, off] = quick(
        blocks.map((block) => () => queries.map((region) => block.select(region, AGGREGATES))),
        25,
      );
      assert.deepEqual(
        ...blocks.map((block) => block.aggregate(queries, AGGREGATES, COVER).toRecords()) as [
          unknown,
          unknown,
        ],
      );
      if (name === "skewed") faster("skewed workload, cache 5%", on, "cache off", off, 1);
      else atMost(`${name} workload, cache 5%`, on, "cache off", off, 1.1);
    }
  },

  async heatmap() {
    const { block } = await base(), size = { width: 1000, height: 700 };
    const { bounds } = viewOfBlock(block),
      grouped = () => groupByPixel(frame, POSITION, bounds, size);
    const draw = () => heatmap(block, size).toSVG();
    const [ours, theirs] = quick([draw, grouped], 7);
    faster("`heatmap`, 1000 × 700", ours, "Polars by pixel", theirs, 5);
    line("its SVG", `${round(draw().length / 1e3)} kB`, "", "", "under 1 MB", draw().length < 1e6);
  },

  async load() {
    const { block } = await base(), path = await Deno.makeTempFile();
    await block.save(path);
    assert.equal((await GeoBlock.load(path)).size, block.size);
    const [ours, theirs] = await slow(3, () => GeoBlock.load(path), () => blockOf(frame));
    await Deno.remove(path);
    faster("`GeoBlock.load`", ours, "`extract` + `build`", theirs, 20);
  },

  async small() {
    const few = frame.head(10_000), times: number[] = [];
    for (let run = 0; run < 150; run++) {
      const start = performance.now();
      await blockOf(few);
      times.push(performance.now() - start);
    }
    for (const [name, from] of [["first", 0], ["third", 100]] as const) {
      const ms = median(times.slice(from, from + 50));
      line(
        `\`extract\` + \`build\`, 10,000 points, ${name} 50 runs`,
        duration(ms),
        "",
        "",
        "under 5 ms",
        ms < 5,
      );
    }
  },

  async layouts() {
    const next = random(3),
      at = (lng: () => number, lat: () => number) =>
        frame.withColumns(...[[POSITION.lng, lng] as const, [POSITION.lat, lat] as const]
          .map(([name, draw]) => pl.Series(name, new Float64Array(frame.height).map(draw))));
    const sorted = (await base()).points.toDataFrame(), same = at(() => -73.98, () => 40.75);
    const globe = at(() => 360 * next() - 180, () => Math.asin(2 * next() - 1) * 180 / Math.PI);
    const automatic = async () => build(await extractTrips(globe));
    const [city, ...others] = await slow(
      3,
      ...[frame, sorted, same, globe].map((one) => () => blockOf(one)),
      automatic,
    );
    [
      "already sorted",
      "all at one position",
      "over the globe, level 17",
      "over the globe, default level",
    ]
      .forEach((name, k) =>
        atMost(`\`extract\` + \`build\`, ${name}`, others[k], "the city", city, 2)
      );
    const { byteLength } = await blockOf(globe);
    line(
      "its block at level 17",
      `${round(byteLength / 1e6)} MB`,
      "",
      "",
      "under 0.8 GB",
      byteLength < 8e8,
    );
  },

  async scale() {
    const { block } = await base();
    const large = build(
      await extractTrips((await workload({ ...options, rows: options.large })).frame),
      { level: LEVEL, cache: 0 },
    );
    await collect();
    for (const mode of ["cover", "exact"] as const) {
      const [big, usual] = quick(
        [large, block].map((one) => () => one.aggregate(regions, AGGREGATES, { mode })),
        15,
      );
      atMost(
        `\`aggregate\`, ${mode}, ${round(options.large / 1e6)} million trips`,
        big,
        `${round(options.rows / 1e6)} million`,
        usual,
        mode === "cover" ? 1.5 : undefined,
      );
    }
  },
};

const options = commandLine(Object.keys(PARTS), 12e6);
const input = await workload(options), { frame, regions, label } = input;
let built: Promise<{ points: Points; block: GeoBlock }> | undefined;
const base = () =>
  built ??= extractTrips(frame).then((points) => ({
    points,
    block: build(points, { level: LEVEL, cache: 0 }),
  }));

console.log(
  `${label}, ${regions.features.length} regions, level ${LEVEL}, ${navigator.hardwareConcurrency} cores\n`,
);
console.log("| Work | Ours | Beside | Ratio | Target | |\n|---|---|---|---|---|---|");
for (const part of options.only) await PARTS[part as keyof typeof PARTS]();
