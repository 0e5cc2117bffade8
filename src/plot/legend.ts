// Legends as plain SVG. Plot's own are HTML, or need a canvas.
import type { Theme } from "./page.ts";
import { clipText, tag, text, textWidth } from "./svg.ts";

/** A colour and what it stands for. */
export interface Swatch {
  color: string;
  label: string;
}

/** The pixels that a legend takes from top to bottom. */
export const LEGEND_HEIGHT = 58;

/** The longest and the thickness of a ramp, and where its top is. */
const LENGTH = 320, THICK = 10, TOP = 26;

const swatchWidth = ({ label }: Swatch): number => 32 + textWidth(label, 11);

/** Swatches side by side from `x`, with their tops at `y`. */
export function swatchRow(swatches: readonly Swatch[], x: number, y: number): string {
  return swatches.map((swatch) => {
    const at = (x += swatchWidth(swatch)) - swatchWidth(swatch);
    return tag("rect", { x: at, y, width: 12, height: THICK, rx: 2, fill: swatch.color }) +
      text(swatch.label, at + 17, y + 9);
  }).join("");
}

/** A ramp under a heading. Ticks are placed in order, each if there is still room for it. */
export function rampLegend(
  heading: string,
  colors: readonly string[],
  ticks: readonly { at: number; label: string }[],
  swatches: readonly Swatch[],
  width: number,
  theme: Theme,
): string {
  let out = text(clipText(heading, width, 12), 0, TOP - 7, { "font-size": 12, "font-weight": 600 });
  if (colors.length < 2) {
    const only = colors.map((color) => ({ color, label: ticks[0]?.label ?? "" }));
    return out + swatchRow([...only, ...swatches], 0, TOP);
  }
  const room = swatches.reduce((left, swatch) => left - swatchWidth(swatch), width);
  const length = Math.max(Math.min(LENGTH, room), 60), step = length / colors.length;
  // Each band runs on under the next, so that no seam shows.
  colors.forEach((fill, k) => {
    const width = Math.min(2 * step, length - k * step);
    out += tag("rect", { x: k * step, y: TOP, width, height: THICK, fill });
  });
  const taken: number[][] = [];
  for (const { at, label } of ticks) {
    const x = at * length, size = textWidth(label, 11);
    const anchor = x < size / 2 ? "start" : x > length - size / 2 ? "end" : "middle";
    const left = x - { start: 0, middle: size / 2, end: size }[anchor];
    if (taken.some(([from, to]) => left < to + 6 && left + size > from - 6)) continue;
    taken.push([left, left + size]);
    out += tag("rect", {
      x: Math.min(Math.max(x - 0.5, 0), length - 1),
      y: TOP + THICK,
      width: 1,
      height: 3,
      fill: theme.muted,
    }) + text(label, x, TOP + THICK + 14, { "text-anchor": anchor });
  }
  return out + swatchRow(swatches, length + 16, TOP);
}
