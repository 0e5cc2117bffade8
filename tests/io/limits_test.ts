import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { readRegions } from "../../mod.ts";
import { random } from "../support/random.ts";
import { csv, file, polygon, regions, shp, square, table, zip } from "./files.ts";

const MIB = 2 ** 20;

/** Asserts the refusal, and that it did not come after filling memory. */
async function refuses(read: () => Promise<unknown>, message: RegExp) {
  const before = Deno.memoryUsage().rss;
  await assert.rejects(read, message);
  const grown = (Deno.memoryUsage().rss - before) / MIB;
  assert(grown < 400, `${grown} MiB`);
}

const nested = (depth: number, open: string, core: string, close: string) =>
  open.repeat(depth) + core + close.repeat(depth);
const SHAPE = JSON.stringify(polygon(square(1, 2)));
const COLLECTIONS = {
  GeoJSON: (n: number) => nested(n, '{"type":"GeometryCollection","geometries":[', SHAPE, "]}"),
  WKT: (n: number) =>
    `wkt\n"${nested(n, "GEOMETRYCOLLECTION (", "POLYGON ((0 0,1 0,1 1,0 0))", ")")}"`,
  WKB: (n: number) => `wkb\n${nested(n, "010700000001000000", `0101000000${"0".repeat(32)}`, "")}`,
};

for (const [format, write] of Object.entries(COLLECTIONS)) {
  Deno.test(`${format} collections may nest 50 deep, but not thousands`, async () => {
    assert.equal((await regions(write(50), "a"))[0].geometry!.type, "GeometryCollection");
    for (const depth of [300, 5000, 200_000]) {
      await refuses(() => regions(write(depth), "a"), /nested deeper than the limit of 200/);
    }
  });
}

Deno.test("deep nesting is refused in points and in parsed objects too", async () => {
  const deep = nested(100_000, '{"a":', "1", "}");
  await refuses(() => table(file(`{"x":1,"y":2}\n${deep}\n`, "a.ndjson")), /nested deeper/);
  await refuses(() => table(file(`[${deep}]`, "a.json")), /nested deeper/);
  const cycle = { type: "GeometryCollection", geometries: [] as unknown[] };
  cycle.geometries.push(cycle);
  await refuses(() => readRegions(cycle), /nested deeper/);
  await refuses(
    () => readRegions({ type: "Topology", objects: { cycle } } as never),
    /nested deeper/,
  );
});

Deno.test("a gzip file that unpacks to gigabytes is refused", async () => {
  const starts = { "lng,lat\n": "1,2\n", "lng,lat\n1,2\n": "\n", '{"features":[': " ", "": "x" };
  for (const [start, filler] of Object.entries(starts)) {
    const member = gzipSync(Buffer.alloc(16 * MIB, filler), { level: 9 });
    const bomb = Buffer.concat([gzipSync(start), ...Array(500).fill(member)]);
    await refuses(() => table(file(bomb, "a.gz")), /unpacks to more than 250 times/);
  }
  // With 100 kB of noise in each 16 MiB, it packs about 140 to 1.
  const next = random(6), noise = new Uint8Array(100_000).map(() => 256 * next());
  const member = gzipSync(Buffer.concat([noise, Buffer.alloc(16 * MIB)]), { level: 9 });
  const bomb = Buffer.concat(Array(200).fill(member));
  await refuses(() => table(file(bomb, "a.gz")), /unpacks to more than 100 times/);
});

Deno.test("a zip is refused by the size it states, and stopped if that is false", async () => {
  const stating = (size: number) => {
    const bytes = Buffer.from(zip({ "a.csv": `lng,lat\n${"1,2\n".repeat(100_000)}` }));
    bytes.writeUInt32LE(size, bytes.lastIndexOf("PK\x01\x02") + 24);
    return bytes;
  };
  await refuses(() => csv(stating(4e9)), /unpacks to more than 250 times/);
  await refuses(() => regions(stating(4e9), "a.zip"), /unpacks to more than 250 times/);
  await refuses(() => csv(stating(1000)), /not valid zip/);
});

Deno.test("a JSON document past 500 MiB is refused unread", async () => {
  const path = file(`{"type":"FeatureCollection",\n"features":[${" ".repeat(70_000)}`, "a.geojson");
  Deno.truncateSync(path, 501 * MIB);
  await refuses(() => readRegions(path), /more than 500 MiB.*Split it/);
});

Deno.test("a small TopoJSON file cannot stand for a hundred million positions", async () => {
  const arcs = [Array(10_000).fill([0, 0])];
  const objects = { a: { type: "Polygon", arcs: [Array(10_000).fill(0)] } };
  const text = JSON.stringify({ type: "Topology", arcs, objects });
  await refuses(() => regions(text, "a"), /limit of 50,000,000 positions/);
});

Deno.test("a count that the bytes cannot hold is refused", async () => {
  const bytes = shp([[square(1, 2)]]);
  bytes.writeInt32LE(2e9, 148);
  await refuses(() => regions(bytes, "a.shp"), /longer than its record/);
  await refuses(() => regions("wkb\n010300000001000000ffffff7f00000000", "a"), /not valid WKB/);
});

Deno.test("a file may have thousands of columns, but not more than 20,000", async () => {
  const wide = (n: number) =>
    `lng,lat,${Array.from({ length: n }, (_, i) => `c${i}`)}\n1,2,${Array(n).fill(3)}\n`;
  assert.deepEqual((await csv(wide(5000), { columns: ["c4999"] })).columns.c4999, [3]);
  await refuses(() => csv(wide(20_000)), /limit of 20,000 columns/);
});

Deno.test("a row may hold megabytes, but not more than 128 MiB", async () => {
  const ring = Array.from({ length: 200_000 }, (_, i) => `${i / 1e4} ${i % 2}`);
  const [{ geometry }] = await regions(`n,wkt\n1,"POLYGON ((${ring}))"\n`, "a.csv");
  assert.equal((geometry!.coordinates as unknown[][])[0].length, ring.length);
  const path = file(`lng,lat\n${"1,2\n".repeat(20_000)}`);
  Deno.truncateSync(path, 200 * MIB);
  await refuses(() => table(path), /longer than the limit of 128 MiB/);
});
