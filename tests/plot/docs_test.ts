import assert from "node:assert/strict";
import { join } from "node:path";

Deno.test("the examples of docs/plots.md run in order, with nothing on stderr", async () => {
  const root = new URL("../../", import.meta.url), folder = await Deno.makeTempDir();
  const page = await Deno.readTextFile(new URL("docs/plots.md", root));
  const code = [...page.matchAll(/```ts\r?\n([^]*?)```/g)].map(([, block]) => block).join("\n");
  await Deno.writeTextFile(
    join(folder, "examples.ts"),
    code.replaceAll(`from "./`, `from "${root}`),
  );
  const { success, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "--quiet", "--allow-all", "examples.ts"],
    cwd: folder,
  }).output();
  assert.deepEqual([new TextDecoder().decode(stderr), success], ["", true]);
  assert((await Deno.stat(join(folder, "pickups.png"))).size > 50_000);
  await Deno.remove(folder, { recursive: true });
});
