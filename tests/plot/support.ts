// Reads figures as a viewer would: their elements, their text and their pixels.
import { DOMParser } from "npm:linkedom@0.18.15/worker";
import { build, type BuildOptions, extract, type Figure, pl } from "../../mod.ts";
import { s2 } from "../../src/cells/deps.ts";
import { loadRenderer } from "../../src/plot/deps.ts";
import { random } from "../support/random.ts";

interface Element {
  textContent: string;
  getAttribute(name: string): string | null;
}

export function all(figure: Figure, selector: string): Element[] {
  return [
    ...new DOMParser().parseFromString(figure.toSVG(), "image/svg+xml").querySelectorAll(selector),
  ];
}

export const texts = (figure: Figure, selector = "text") =>
  all(figure, selector).map((element) => element.textContent);

/** The number of points that a heatmap says it leaves out. */
export const outside = (figure: Figure) =>
  Number(
    /([\d,]+) of [\d,]+ points lies? outside/.exec(figure.toSVG())?.[1].replaceAll(",", "") ?? 0,
  );

/** The picture's colour at a pixel, as `#rrggbb`. The renderer refuses XML that is not well formed. */
export async function paint(figure: Figure) {
  const { Resvg } = await loadRenderer();
  const { pixels, width } = new Resvg(figure.toSVG(), { imageRendering: 1 }).render();
  return ([x, y]: number[]) => {
    const at = 4 * (Math.floor(y) * width + Math.floor(x));
    return `#${pixels.slice(at, at + 3).toHex()}`;
  };
}

/** The colours that a map has at some positions, which Plot itself places. */
export async function colorsAt(draw: (marks: unknown[]) => Figure, positions: number[][]) {
  const Plot = await import("npm:@observablehq/plot@0.6.19");
  const figure = draw([Plot.dot(positions, { stroke: "none", ariaDescription: "probes" })]);
  const colorAt = await paint(figure);
  return all(figure, "[aria-description=probes] circle").map((dot) =>
    colorAt(["cx", "cy"].map((name) => Number(dot.getAttribute(name))))
  );
}

export const cellAt = (lng: number, lat: number, level: number) =>
  s2.cellid.parent(s2.cellid.fromLatLng(s2.LatLng.fromDegrees(lat, lng)), level);

/** Points spread evenly over a box, each with a `value` from 0 to 100. */
export function scatter(count: number, [west, south, east, north]: number[], seed = 1) {
  const next = random(seed),
    draw = (from: number, to: number) =>
      Float64Array.from({ length: count }, () => from + (to - from) * next());
  return pl.DataFrame([
    pl.Series("lng", draw(west, east).map((lng) => lng > 180 ? lng - 360 : lng)),
    pl.Series("lat", draw(south, north)),
    pl.Series("value", draw(0, 100)),
  ]);
}

export const blockOf = async (frame: pl.DataFrame, options?: BuildOptions) =>
  build(await extract(frame), options);

export const box = ([west, south, east, north]: number[], properties = {}) => ({
  type: "Feature" as const,
  properties,
  geometry: {
    type: "Polygon" as const,
    coordinates: [[[west, south], [east, south], [east, north], [west, north], [west, south]]],
  },
});

export const DARK = "#0c0e14", WHITE = "#ffffff";
