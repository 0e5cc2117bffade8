// Builds page_bundle.ts from page/main.ts and all that it imports: `deno task bundle`. With
// `--check` it writes nothing, and fails if the committed file is not what the sources give.
import { fileURLToPath } from "node:url";

const here = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

/** The licence of each npm package among the bundled files. */
function licences(sources: string[], folder: string): string {
  const roots = new Set<string>();
  for (const source of sources) {
    // In Deno's cache a package's folder is named for its version.
    const root = /^.*\/npm\/.*?\/\d+\.\d+\.\d+[^/]*\/|^.*\/node_modules\/(@[^/]+\/)?[^/]+\//;
    const match = root.exec(source);
    if (match) roots.add(match[0].startsWith(".") ? `${folder}/${match[0]}` : match[0]);
  }
  if (roots.size === 0) throw new Error("Found no npm package in the bundle's source map.");
  const texts = [...roots].map((root) => {
    const { name, version } = JSON.parse(Deno.readTextFileSync(`${root}package.json`));
    const file = [...Deno.readDirSync(root)].find((entry) => /^licen[cs]e/i.test(entry.name));
    if (!file) throw new Error(`${name} has no licence file, so it cannot be bundled.`);
    return `${name} ${version}\n\n${Deno.readTextFileSync(root + file.name).trim()}`;
  });
  const own = `GeoBlocks for Deno\n\n${Deno.readTextFileSync(here("../../LICENSE")).trim()}`;
  return [own, ...texts.sort()].join("\n\n----\n\n").replaceAll("\r", "");
}

function generate(folder: string): string {
  const output = `${folder}/page.js`;
  const flags = ["--platform=browser", "--format=iife", "--minify", "--sourcemap=external"];
  const { success, stderr } = new Deno.Command(Deno.execPath(), {
    args: ["bundle", "--check", ...flags, "--output", output, here("page/main.ts")],
    cwd: here("../.."),
  }).outputSync();
  if (!success) throw new Error(`deno bundle failed:\n${new TextDecoder().decode(stderr)}`);
  const { sources } = JSON.parse(Deno.readTextFileSync(`${output}.map`));
  return `// deno-fmt-ignore-file
// deno-lint-ignore-file
// Generated from page/main.ts by \`deno task bundle\`. Do not edit.

/** The licences of the code in \`SCRIPT\`. */
export const LICENCES: string = ${JSON.stringify(licences(sources, folder))};

/** The page's script. */
export const SCRIPT: string = ${JSON.stringify(Deno.readTextFileSync(output))};
`;
}

if (import.meta.main) {
  const check = Deno.args.join(" ") === "--check", target = here("page_bundle.ts");
  if (!check && Deno.args.length > 0) throw new TypeError("The only argument is --check.");
  const folder = Deno.realPathSync(Deno.makeTempDirSync());
  try {
    const text = generate(folder);
    if (!check) Deno.writeTextFileSync(target, text);
    else if (text !== Deno.readTextFileSync(target).replaceAll("\r\n", "\n")) {
      console.error("src/explore/page_bundle.ts is stale. Run `deno task bundle` and commit it.");
      Deno.exitCode = 1;
    }
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
