// The `color` option: a scale, a ramp from Plot's schemes, and a legend.
import type { Column } from "../block/column.ts";
import { checkOptions, oneOf, show } from "../check.ts";
import { loadPlot } from "./deps.ts";
import { formatter, isTemporal } from "./format.ts";
import { rampLegend, type Swatch } from "./legend.ts";
import type { Theme } from "./page.ts";
import { fitScale, SCALE_TYPES, type ScaleType } from "./scale.ts";

/** How values become colours. The names are those of Observable Plot's colour scale. */
export interface ColorOptions {
  /** The kind of scale. By default logarithmic for counts that vary widely, and otherwise linear. */
  type?: ScaleType;
  /** The values at the two ends. Give several figures the same one to compare them. */
  domain?: readonly (number | Date)[];
  /** One of Plot's continuous schemes, such as `"viridis"`, `"blues"` or `"turbo"`. */
  scheme?: string;
  /** Colours to blend in place of a scheme, or the part of a scheme to use, such as `[0.2, 1]`. */
  range?: readonly (string | number)[];
  /** A colour space to blend `range` in, or a function from a number in [0, 1] to a colour. */
  interpolate?: string | ((share: number) => string);
  /** Turns the colours round. */
  reverse?: boolean;
  /** The middle of a diverging scale. Default: 0. */
  pivot?: number;
  /** The legend's heading. */
  label?: string;
  /** `false` leaves the legend out. */
  legend?: boolean;
  /** The values that the legend names. */
  ticks?: readonly number[];
  /** Writes a value for the legend. */
  tickFormat?: (value: number) => string;
}

/** With a clear entry and one for no value, a pixel takes 7 bits. */
const SHADES = 126;

/** Checks the option, and returns whether it wants a legend. */
export function checkColor(color: ColorOptions = {}): boolean {
  const forms: Record<string, [string, (value: unknown) => boolean]> = {
    domain: ["[low, high]", Array.isArray],
    range: ["a list of colours", Array.isArray],
    ticks: ["a list of numbers", (value) => Array.isArray(value) && value.every(Number.isFinite)],
    tickFormat: ["a function from a number to text", (value) => typeof value === "function"],
    label: ["text", (value) => typeof value === "string"],
    pivot: ["a number", Number.isFinite],
  };
  const others = ["type", "scheme", "interpolate", "reverse", "legend"];
  checkOptions("color", color, [...others, ...Object.keys(forms)]);
  for (const [name, [form, test]] of Object.entries(forms)) {
    const value = color[name as keyof ColorOptions];
    if (value !== undefined && !test(value)) {
      throw new TypeError(`color.${name} must be ${form}; got ${show(value)}.`);
    }
  }
  if (color.type !== undefined) oneOf("color.type", color.type, SCALE_TYPES);
  return color.legend !== false;
}

/** `SHADES` colours as `#rrggbb`. */
function ramp(options: object): string[] {
  const blend = (given: object) => {
    const scale = loadPlot().scale({ color: { type: "linear", domain: [0, 1], ...given } });
    return (share: number): string => String(scale.apply(share));
  };
  try {
    const colorAt = blend(options);
    return Array.from({ length: SHADES }, (_, k) => {
      const color = colorAt(k / (SHADES - 1));
      if (/^#[\da-f]{6}$/.test(color)) return color;
      const rgb = color.startsWith("rgb(") ? color : blend({ range: [color, color] })(0);
      const parts = /^rgba?\((\d+), (\d+), (\d+)/.exec(rgb)?.slice(1);
      if (!parts) throw new Error(`${show(color)} is not a colour`);
      return `#${parts.map((part) => (+part).toString(16).padStart(2, "0")).join("")}`;
    });
  } catch (cause) {
    throw new TypeError(
      `Cannot use the color option: ${(cause as Error).message}. ` +
        `Give a scheme such as "viridis", "magma" or "blues", or a range of CSS colours.`,
      { cause },
    );
  }
}

/** What a figure would choose for itself. */
export interface ColorDefaults {
  type: ScaleType;
  label: string;
  /** Plot's options for the ramp. */
  ramp: { scheme: string; range: number[] };
  /** See `ScaleRequest`. */
  trim: number;
  /** What the values are, if not plain numbers. */
  column?: Column;
}

/** Colours fitted to some values. */
export interface Colors {
  /** Entry 0 is for nothing at all, and the last for NaN. */
  palette: string[];
  /** A value's entry in the palette. */
  shade(value: number): number;
  label: string;
  /** The legend's markup, at most `width` wide. */
  legend(width: number, swatches: Swatch[]): string;
}

/** Fits the `color` option to `values`, where NaN stands for no value. */
export function fitColors(
  values: Float64Array,
  options: ColorOptions = {},
  defaults: ColorDefaults,
  theme: Theme,
): Colors {
  const { scheme, range, interpolate, reverse, pivot, label = defaults.label } = options;
  const type = options.type ?? (pivot === undefined ? defaults.type : "diverging");
  const domain = options.domain?.map((end) => end instanceof Date ? 1000 * +end : end);
  const { column, trim } = defaults;
  const scale = fitScale(values, { type, domain, pivot, trim, temporal: isTemporal(column) });
  const usual = type === "diverging" ? { scheme: "burd" } : defaults.ramp;
  const own = scheme ?? interpolate ?? range?.find((entry) => typeof entry === "string");
  const colors = ramp(own ? { scheme, range, interpolate } : { ...usual, ...range && { range } });
  if (reverse) colors.reverse();

  const [low, high] = scale.domain, format = options.tickFormat ?? formatter(column, high - low);
  const tick = (value: number) => {
    const beyond = value === low && scale.clamped[0]
      ? "≤ "
      : value === high && scale.clamped[1]
      ? "≥ "
      : "";
    return { at: scale.position(value), label: beyond + format(value) };
  };
  return {
    palette: ["#000000", ...colors, theme.missing],
    shade: (value) => value === value ? 1.5 + (SHADES - 1) * scale.position(value) | 0 : SHADES + 1,
    label,
    legend(width, swatches) {
      const shown = !domain && !values.some(Number.isFinite)
        ? []
        : low === high
        ? [colors[Math.round((SHADES - 1) * scale.position(low))]]
        : colors;
      const ticks = (options.ticks ?? scale.ticks).filter((at) => at >= low && at <= high);
      return rampLegend(label, shown, ticks.map(tick), swatches, width, theme);
    },
  };
}
