// Every example in the README and docs/ runs, and every link leads somewhere.
import assert from "node:assert/strict";
import { existsSync, globSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { inFolder } from "./support/blocks.ts";
import { codeBlocks, ROOT } from "./support/docs.ts";

const pages = globSync(["README.md", "docs/*.md"], { cwd: fileURLToPath(ROOT) }).sort();

for (const page of pages) {
  // A block that does not import the library goes on from the one before it.
  const programs: string[] = [];
  for (const block of codeBlocks(page, "ts")) {
    programs.push(block.includes('"./mod.ts"') ? block : `${programs.pop()}\n${block}`);
  }
  if (programs.length === 0) continue;
  Deno.test(`the examples of ${page} run in order, with nothing on stderr`, () =>
    inFolder(async (folder) => {
      for (const program of programs) {
        await Deno.writeTextFile(
          join(folder, "example.ts"),
          program.replaceAll(`from "./`, `from "${ROOT}`),
        );
        const { success, stderr } = await new Deno.Command(Deno.execPath(), {
          args: ["run", "--quiet", "--allow-all", "example.ts"],
          cwd: folder,
        }).output();
        assert.deepEqual([new TextDecoder().decode(stderr), success], ["", true]);
      }
      if (page.endsWith("plots.md")) {
        assert(Deno.statSync(join(folder, "pickups.png")).size > 50_000);
      }
    }));
}

Deno.test("every link between pages leads to a file, and to a heading in it", () => {
  for (const page of pages) {
    const url = new URL(page, ROOT);
    for (const [, link] of Deno.readTextFileSync(url).matchAll(/\]\((?!https:)([^) ]+)\)/g)) {
      const target = new URL(link, url);
      assert(existsSync(fileURLToPath(target)), `${page}: ${link}`);
      if (!target.hash) continue;
      const anchors = [...Deno.readTextFileSync(fileURLToPath(target)).matchAll(/^#+ (.*)/gm)]
        .map(([, title]) => `#${title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")}`);
      assert(anchors.includes(target.hash), `${page}: ${link}`);
    }
  }
});
