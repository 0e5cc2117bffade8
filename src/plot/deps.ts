// Plot and a DOM take longer to load than the rest of the library, and figures are made without
// `await`. So they are required when the first one is drawn.
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

/** Never called. Naming the packages in `import()` makes Deno install them, and gives their types. */
const _packages = {
  plot: () => import("npm:@observablehq/plot@0.6.19"),
  dom: () => import("npm:linkedom@0.18.15/worker"),
  simplify: () => import("npm:simplify-js@1.2.4"),
  font: () => import("npm:@expo-google-fonts/inter@0.4.3/package.json", { with: { type: "json" } }),
};

export type Plot = Awaited<ReturnType<typeof _packages.plot>>;

/** The parts of a DOM node that figures use. */
export interface DomNode {
  nodeType: number;
  localName: string;
  textContent: string;
  attributes: Iterable<{ name: string; value: string }>;
  childNodes: Iterable<DomNode>;
  setAttribute(name: string, value: string): void;
}

interface Dom {
  parseHTML(html: string): { document: { createElementNS(space: string, tag: string): DomNode } };
}

type Simplify = <T extends { x: number; y: number }>(points: T[], tolerance: number) => T[];

function lazily<T>(resolve: () => string): () => T {
  let loaded: T | undefined;
  return () => loaded ??= createRequire(resolve())(fileURLToPath(resolve()));
}

export const loadPlot: () => Plot = lazily(() =>
  import.meta.resolve("npm:@observablehq/plot@0.6.19")
);
export const loadDom: () => Dom = lazily(() => import.meta.resolve("npm:linkedom@0.18.15/worker"));
export const loadSimplify: () => Simplify = lazily(() =>
  import.meta.resolve("npm:simplify-js@1.2.4")
);

type Renderer = typeof import("npm:@resvg/resvg-wasm@2.6.2");
let renderer: Promise<{ Resvg: Renderer["Resvg"]; fonts: Uint8Array[] }> | undefined;

/** The SVG renderer, and a font for it, since the machine may have none. */
export function loadRenderer(): NonNullable<typeof renderer> {
  return renderer ??= (async () => {
    const { initWasm, Resvg } = await import("npm:@resvg/resvg-wasm@2.6.2");
    const wasm = new URL(import.meta.resolve("npm:@resvg/resvg-wasm@2.6.2/index_bg.wasm"));
    await initWasm(await readFile(wasm)).catch((error) => {
      // The user's program may have started the same copy.
      if (!/already initialized/i.test(error.message)) throw error;
    });
    const font = import.meta.resolve("npm:@expo-google-fonts/inter@0.4.3/package.json");
    const files = ["400Regular", "600SemiBold"].map((weight) => `${weight}/Inter_${weight}.ttf`);
    return { Resvg, fonts: await Promise.all(files.map((file) => readFile(new URL(file, font)))) };
  })();
}
