// Runs the main job as a user would, in an empty folder, with the README's very commands.
//   deno run --allow-all .ci/outside.ts clone|tarball
import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { inFolder } from "../tests/support/blocks.ts";
import { codeBlocks, ROOT } from "../tests/support/docs.ts";

/** A grid of 1,000 by 1,000 points, which is enough for extract to use workers. */
const MAIN = `
import assert from "node:assert/strict";
import { build, choropleth, explore, extract, GeoBlock, heatmap, pl, readRegions } from "./geoblocks.ts";

let answers = 0;
globalThis.Worker = class extends Worker {
  constructor(...args) {
    super(...args);
    this.addEventListener("message", () => answers++);
  }
};
const column = (value) => Float64Array.from({ length: 1e6 }, (_, k) => value(k));
pl.DataFrame({
  lng: column((k) => 13 + (k % 1000 + 0.5) / 1000),
  lat: column((k) => 52 + (Math.floor(k / 1000) + 0.5) / 1000),
  fare: column((k) => k % 2 ? 30 : 10),
}).writeCSV("points.csv");
await Deno.writeTextFile("regions.csv", 'name,wkt\\nwest,"POLYGON((13 52,13.25 52,13.25 53,13 53,13 52))"');

const points = await extract("points.csv", { threads: 2 }), regions = await readRegions("regions.csv");
assert(answers > 0, "no worker took part");
const block = build(points, { level: 13, filter: pl.col("fare").gt(20) });
const table = block.aggregate(regions, { fare: "sum" }, { mode: "exact" });
assert.deepEqual(table.row(0), ["west", 125_000, 125_000, 125_000, 3_750_000]);
await block.save("block");
assert.equal((await GeoBlock.load("block")).size, 500_000);
await heatmap(block).save("heatmap.png");
await choropleth(regions, table).save("choropleth.svg");
await explore(block).save("map.html");
`;

async function shell(script: string, cwd: string, env: Record<string, string> = {}) {
  const PATH = `${dirname(Deno.execPath())}:${Deno.env.get("PATH")}`;
  const { success, stderr } = await new Deno.Command("sh", {
    args: ["-ec", script],
    cwd,
    env: { ...env, PATH, DENO_NO_PROMPT: "1" },
  }).output();
  assert(success, `${script}\n${new TextDecoder().decode(stderr)}`);
}

function command(holding: string) {
  const found = codeBlocks("README.md", "sh").filter((block) => block.includes(holding));
  assert.equal(found.length, 1, `the README must have one block with ${holding}`);
  return found[0];
}

const [way] = Deno.args;
assert(way === "clone" || way === "tarball", "Pass clone or tarball.");
await inFolder(async (folder) => {
  const project = join(folder, "project");
  const env = { GEOBLOCKS_GIT_URL: ROOT.href, GEOBLOCKS_TARBALL: join(folder, "geoblocks.tgz") };
  await Deno.mkdir(project);
  if (way === "tarball") {
    await shell('deno pack --allow-dirty --output "$GEOBLOCKS_TARBALL"', fileURLToPath(ROOT), env);
  }
  await shell(command(way === "clone" ? "GEOBLOCKS_GIT_URL" : "GEOBLOCKS_TARBALL"), project, env);
  await Deno.writeTextFile(join(project, "main.ts"), MAIN);
  await shell(command("main.ts"), project);
  for (const file of ["heatmap.png", "choropleth.svg", "map.html"]) {
    assert((await Deno.stat(join(project, file))).size > 1000, file);
  }
});
console.log(`ok from a ${way}`);
