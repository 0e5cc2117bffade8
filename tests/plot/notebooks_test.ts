import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { findProgram, FOLDER, notebookNames } from "../../notebooks/jupyter.ts";
import { faultsOf, type Notebook, prepareToStore } from "../../notebooks/outputs.ts";
import { shared } from "../support/shared.ts";

const SVG = `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>`;
const shows = (data: Record<string, string>) => ({
  output_type: "display_data",
  data,
  metadata: {},
});
const picture = shows({ "image/svg+xml": SVG, "text/html": SVG, "text/plain": "Figure" });
const cell = (source: string, ...outputs: ReturnType<typeof shows>[]) => ({
  cell_type: "code",
  source,
  metadata: {},
  execution_count: null,
  outputs,
});
const notebook = (...cells: Notebook["cells"]) => ({
  cells,
  metadata: {},
  nbformat: 4,
  nbformat_minor: 4,
});
const read = (name: string): Notebook => JSON.parse(Deno.readTextFileSync(join(FOLDER, name)));

async function script(name: string, args: string[], env = {}) {
  const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "--allow-all", join(FOLDER, name), ...args],
    env,
  }).output();
  return { code, said: new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr) };
}

Deno.test("a notebook is at fault if a figure is missing, or one that it had", () => {
  const good = notebook(cell("heatmap(block);", picture), cell("figure", picture));
  assert.deepEqual(faultsOf(good, good), []);
  assert.deepEqual(faultsOf(notebook(cell("heatmap(block);"), good.cells[1])), [
    "cell 1 shows 0 of 1 pictures",
  ]);
  assert.deepEqual(faultsOf(notebook(good.cells[0], cell("figure")), good), [
    "cell 2 shows 0 of 1 pictures",
  ]);
  assert.deepEqual(faultsOf(notebook(cell("1"))), ["it shows no picture"]);
});

Deno.test("figures are stored as PNG alone, and spent bars and large pages are not stored", async () => {
  const page = shows({ "text/html": "x".repeat(1e6), "text/plain": "Map" });
  const one = cell("", shows({ "text/html": "" }), structuredClone(picture), page);
  await prepareToStore(notebook(one));
  assert.deepEqual(one.outputs.map(({ data }) => Object.keys(data)), [["image/png", "text/plain"], [
    "text/plain",
  ]]);
  assert.match(atob(one.outputs[0].data["image/png"]), /^.PNG/);
});

Deno.test("the committed notebooks have their pictures, and no error", () => {
  assert(notebookNames().length >= 3);
  for (const name of notebookNames()) {
    // The interactive map is too large to store.
    const cells = read(name).cells.filter(({ source }) => !/^explore\(/.test([source].flat()[0]));
    assert.deepEqual(faultsOf({ cells }), [], name);
  }
});

Deno.test({
  name: "without Jupyter, the task installs the kernel and says what is missing",
  ignore: Deno.build.os !== "linux",
  async fn() {
    const home = await Deno.makeTempDir();
    const { code, said } = await script("open.ts", [], {
      PATH: home,
      XDG_DATA_HOME: home,
      DENO_NO_UPDATE_CHECK: "1",
    });
    assert.equal(code, 1);
    assert.match(
      said,
      /Installed the Deno kernel[^]*Jupyter is missing[^]*pipx install jupyterlab/,
    );
    assert(existsSync(join(home, "jupyter/kernels/deno/kernel.json")));
    await Deno.remove(home, { recursive: true });
  },
});

const ignore = !findProgram("jupyter-nbconvert");

async function execute(content: object) {
  const path = await Deno.makeTempFile({ suffix: ".ipynb" });
  try {
    await Deno.writeTextFile(path, JSON.stringify(content));
    return { ...await script("run.ts", ["--store", path]), text: await Deno.readTextFile(path) };
  } finally {
    await Deno.remove(path);
  }
}

Deno.test("the check fails on a cell that throws", { ignore }, async () => {
  const { code, said } = await execute(notebook(cell(`throw new Error("Broken " + "cell")`)));
  assert.equal(code, 1);
  assert.match(said, /FAILED[^]*Broken cell/);
});

Deno.test("the city notebook takes a real file by a change of one line", {
  ignore: ignore || !existsSync(shared("data")),
}, async () => {
  const city = read("city.ipynb"), first = city.cells.find((one) => one.cell_type === "code")!;
  const own = [shared("data/taxi/green_2015-12-01.csv.gz"), "Pickup_longitude", "Pickup_latitude"];
  first.source = [`const [FILE, LNG, LAT] = ${JSON.stringify(own)};\n`, ...first.source.slice(1)];
  // The copy is in another folder.
  const root = new URL("../../", import.meta.url);
  const { code, said, text } = await execute(
    JSON.parse(JSON.stringify(city).replaceAll(`from \\"../`, `from \\"${root}`)),
  );
  assert.equal(code, 0, said);
  assert.match(text, /of 46,741 rows/);
});
