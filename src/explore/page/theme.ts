// The colours, which the style sheet and the map's canvas share.
import { interpolateInferno, interpolateMagma } from "./deps.ts";

/** Each of `colours` is a CSS variable. */
export interface Theme {
  dark: boolean;
  colours: Record<
    | "map"
    | "card"
    | "text"
    | "muted"
    | "line"
    | "well"
    | "accent"
    | "tint"
    | "border"
    | "casing"
    | "warning",
    string
  >;
  /** The colour, as `#rrggbb`, at a share of the way from the least value to the greatest. */
  ramp(share: number): string;
}

/** On both, greater values stand out more from the ground. */
export const LIGHT: Theme = {
  dark: false,
  colours: {
    map: "#f3f4f6",
    card: "#ffffff",
    text: "#1a1d24",
    muted: "#626a78",
    line: "#dfe2e8",
    well: "#f0f2f5",
    accent: "#0b63e5",
    tint: "#0b63e512",
    border: "#2a314060",
    casing: "#ffffff48",
    warning: "#fff3d1",
  },
  ramp: (share) => interpolateMagma(0.96 - 0.84 * share),
};

export const DARK: Theme = {
  dark: true,
  colours: {
    map: "#0d0f14",
    card: "#181b22",
    text: "#eceef2",
    muted: "#9aa2b1",
    line: "#2d323d",
    well: "#232731",
    accent: "#55c8ff",
    tint: "#55c8ff14",
    border: "#dfe6f550",
    casing: "#0d0f1440",
    warning: "#40340f",
  },
  ramp: (share) => interpolateInferno(0.14 + 0.84 * share),
};

/** Applies the theme now, and again whenever the reader's changes. */
export function followTheme(wanted: string, apply: (theme: Theme) => void): void {
  const query = matchMedia("(prefers-color-scheme: dark)");
  const update = (): void => {
    const theme = wanted === "dark" || (wanted === "auto" && query.matches) ? DARK : LIGHT;
    const root = document.documentElement;
    root.classList.toggle("dark", theme.dark);
    for (const [name, colour] of Object.entries(theme.colours)) {
      root.style.setProperty(`--${name}`, colour);
    }
    apply(theme);
  };
  query.addEventListener("change", update);
  update();
}
