import assert from "node:assert/strict";
import { pl } from "../../mod.ts";
import { LateTextError, readBatches, readPoints } from "../../src/io/mod.ts";
import { file, folder, lines } from "./files.ts";

const count = 2500;
const frame = pl.DataFrame({
  lng: Float64Array.from({ length: count }, (_, i) => i / 32),
  lat: new Float64Array(count).fill(0.5),
  name: Array.from({ length: count }, (_, i) => `n${i}`),
});

Deno.test("batches hold the rows of one read, in order and within their size", async () => {
  const sources = [
    frame,
    frame.lazy(),
    file(frame.writeCSV()),
    file(frame.writeParquet()),
    file(frame.writeIPC()),
    file(
      pl.concat([frame.head(900), frame.slice(900, 1000), frame.tail(600)], {
        how: "vertical",
        rechunk: false,
      })
        .writeIPC(),
    ),
    file(frame.writeIPCStream()),
    file(frame.writeJSON({ format: "lines" }), "a.ndjson"),
  ];
  for (const source of sources) {
    for (const batchRows of [300, 1250, 9999]) {
      const frames = (await Array.fromAsync(readBatches(source, {}, { batchRows })))
        .map((batch) => batch.frame);
      assert(frames.every(({ height }) => height <= batchRows));
      assert.deepEqual(frames.flatMap((part) => part.toRecords()), frame.toRecords());
    }
  }
});

Deno.test("one huge row group is read in slices", async () => {
  const [rows, path, shares] = [5e6, file(""), [] as number[]];
  const values = new Int32Array(rows).map((_, i) => i);
  await pl.DataFrame({ x: values, y: values }).lazy()
    .sinkParquet(path, { rowGroupSize: rows, compression: "uncompressed" }).collect();
  let next = 0;
  const onProgress = (done: number, all: number) => shares.push(done / all);
  for await (const { frame } of readBatches(path, {}, { onProgress })) {
    assert.equal(frame.getColumn("x").get(0), next);
    next += frame.height;
  }
  assert.equal(next, rows);
  assert(shares[0] < 1);
});

Deno.test("each note and malformed row comes in one batch", async () => {
  const path = file(`Title\nlng,lat,n\n${lines(50, (i) => i % 20 === 7 ? "1" : "1,2,3")}`);
  const batches = await Array.fromAsync(readBatches(path, {}, { batchRows: 10 }));
  const whole = await readPoints(path, {});
  assert.deepEqual([whole.notes.length, whole.malformed.count], [1, 3]);
  assert.deepEqual(batches.flatMap(({ notes }) => notes), whole.notes);
  assert.deepEqual(batches.flatMap(({ malformed }) => malformed.rows), whole.malformed.rows);
});

Deno.test("the first batch has the type of a column whose values come later", async () => {
  const path = folder({
    "a.csv": "x,y,v\n1,2,\n",
    "b.csv": `x,y,v\n${lines(400, () => "1,2,")}1,2,a\n`,
  });
  for await (const { frame } of readBatches(path, {}, { batchRows: 1 << 7 })) {
    assert.equal(frame.getColumn("v").dtype.variant, "String");
  }
});

Deno.test("a column that turns out to be text throws an error that names it", async () => {
  const path = folder({
    "a.csv": "x,y,v\n1,2,3\n",
    "b.csv": `x,y,v\n${lines(400, () => "1,2,3")}1,2,07\n`,
  });
  await assert.rejects(
    Array.fromAsync(readBatches(path, {}, { batchRows: 1 })),
    (error) => error instanceof LateTextError && error.columns.join() === "v",
  );
});

Deno.test("a large file is read as its batches are taken, and a signal stops it", async () => {
  const path = file(`lng,lat,pad\n${`1,2,${"x".repeat(995)}\n`.repeat(70_000)}`);
  const [controller, shares] = [new AbortController(), [] as number[]];
  const hooks = {
    batchRows: 1000,
    onProgress: (done: number, all: number) => shares.push(done / all),
  };
  await assert.rejects(async () => {
    for await (const _ of readBatches(path, { signal: controller.signal }, hooks)) {
      controller.abort(new Error("enough"));
    }
  }, { message: "enough" });
  assert(shares.length > 0 && shares.at(-1)! < 0.5, `${shares}`);
});
