import assert from "node:assert/strict";
import { countries } from "../../data/samples.ts";
import { choropleth, pl } from "../../mod.ts";
import { all, blockOf, box, colorsAt, texts, WHITE } from "./support.ts";

const names = ["Zero", "Ten", "Unknown", "Empty"];
const features = names.map((name, k) => box([k, 0, k + 1, 1], { code: `c${k % 2}`, name }));
const regions = { type: "FeatureCollection", features },
  centres = names.map((_, k) => [k + 0.5, 0.5]);
const block = await blockOf(
  pl.DataFrame({ lng: [0.5, 1.4, 1.6, 2.5], lat: [0.5, 0.5, 0.5, 0.5], tip: [0, 4, 6, null] }),
  { level: 14 },
);
const table = block.aggregate(regions, { tip: ["sum", "max"] });
const color = { range: ["blue", "red"] };
const BLUE = "#0000ff", RED = "#ff0000", NO_VALUE = "#a3a3a3", NO_POINTS = "#e4e4e4";
const fills = (rows: pl.DataFrame, fill: string) =>
  colorsAt((marks) => choropleth(regions, rows, { fill, color, marks }), centres);

Deno.test("zero, no value and no points each have their own colour", async () => {
  assert.deepEqual(await fills(table, "tip_max"), [BLUE, RED, NO_VALUE, NO_POINTS]);
  assert.deepEqual(await fills(table, "tip_sum"), [BLUE, RED, BLUE, NO_POINTS]);
  const legend = texts(choropleth(regions, table, { fill: "tip_max" }));
  assert(["tip_max", "0", "6", "No value", "No points"].every((label) => legend.includes(label)));
});

Deno.test("a hover title has the region's name, value and count", () => {
  const figure = choropleth(regions, table, { fill: "tip_max" });
  assert.deepEqual(texts(figure, "title"), [
    "Zero\ntip_max: 0\ncount: 1",
    "Ten\ntip_max: 6\ncount: 2",
    "Unknown\ntip_max: no value\ncount: 1",
    "Empty\nNo points",
  ]);
  assert.equal(texts(choropleth(regions, table, { name: "code" }), "title")[1], "c1\ncount: 2");
  assert.equal(figure.data, table);
});

Deno.test("a sorted or filtered table still colours the right regions", async () => {
  assert.deepEqual(await fills(table.sort("name"), "tip_max"), [BLUE, RED, NO_VALUE, NO_POINTS]);
  assert.deepEqual(await fills(table.head(2).sort("name"), "tip_max"), [
    BLUE,
    RED,
    NO_VALUE,
    NO_VALUE,
  ]);
});

Deno.test("a table that cannot be matched to the regions is refused", () => {
  const others = names.map((name, k) => box([k, 0, k + 1, 1], { name: `Other ${name}` }));
  assert.throws(() => choropleth(others, table), /other regions/);
  assert.throws(() => choropleth(regions, table.drop("name").sort("code")), /Cannot match/);
  assert.throws(
    () => choropleth(regions, table.select("count").head(3)),
    /3 rows to the 4 regions/,
  );
  assert.throws(() => choropleth(regions, table, { fill: "tip_mx" }), /Did you mean "tip_max"/);
  assert.throws(() => choropleth(regions, table, { fill: "name" }), /numbers or times/);
  assert.throws(() => choropleth(regions, block as never), /block.aggregate/);
});

const ONE = pl.DataFrame({ count: [1] }), SOLID = { range: ["red", "red"] };
const painted = (region: unknown, positions: number[][], bounds?: number[]) =>
  colorsAt(
    (marks) => choropleth([region as never], ONE, { color: SOLID, marks, bounds }),
    positions,
  );

Deno.test("either winding fills the inside and not the hole", async () => {
  const [shell, hole] = [[0, 0, 9, 9], [3, 3, 6, 6]].map((one) => box(one).geometry.coordinates[0]);
  for (const outer of [shell, shell.toReversed()]) {
    for (const inner of [hole, hole.toReversed()]) {
      const polygon = { type: "Polygon", coordinates: [outer, inner] };
      assert.deepEqual(await painted(polygon, [[1, 1], [4, 4], [-0.5, 4]]), [RED, WHITE, WHITE]);
    }
  }
});

Deno.test("long edges run straight in degrees, and the antimeridian leaves no seam", async () => {
  // A great circle from (-60, 50) to (60, 50) would pass 67° north.
  assert.deepEqual(await painted([-60, 20, 60, 50], [[5, 48], [5, 52], [5, 22]]), [
    RED,
    WHITE,
    RED,
  ]);
  const halves = [[175, 0, 180, 5], [-180, 0, -175, 5]].map((half) =>
    box(half).geometry.coordinates
  );
  const cut = { type: "MultiPolygon", coordinates: halves };
  const seam = [-0.02, -0.01, 0, 0.01].map((by) => [180 + by, 2]);
  assert.deepEqual(await painted(cut, seam), [RED, RED, RED, RED]);
});

Deno.test("a band round a pole draws nothing outside itself", async () => {
  const { geometry } = (await countries()).features.find((one) =>
    one.properties!.name === "Antarctica"
  )!;
  const beside = Array.from({ length: 20 }, (_, k) => [-58.4 + k / 10, 15]);
  const colors = await painted(geometry, [[100, -75], ...beside], [-180, -90, 180, 90]);
  assert.deepEqual(colors, [RED, ...beside.map(() => WHITE)]);
});

Deno.test("a null geometry keeps the other regions' colours in place", () => {
  const holed = [
    { type: "Feature" as const, properties: { name: "None" }, geometry: null },
    ...features,
  ];
  const figure = choropleth(holed, block.aggregate(holed), { color });
  assert.deepEqual(
    all(figure, "[aria-description=areas] path").map((path) => path.getAttribute("fill")),
    [NO_POINTS, BLUE, RED, BLUE, NO_POINTS],
  );
});
