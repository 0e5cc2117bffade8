// Colour scales: where a value lies on a ramp, and which values its legend names.
import { show } from "../check.ts";

export const SCALE_TYPES = ["log", "linear", "sqrt", "equalize", "quantile", "diverging"] as const;

/**
 * How values map to colours. `"equalize"`, or Plot's name `"quantile"`, gives each colour about as
 * many cells or regions. `"log"` turns linear near 0 where there are values of 0 or less.
 */
export type ScaleType = "log" | "linear" | "sqrt" | "equalize" | "quantile" | "diverging";

/** A scale fitted to some values. */
export interface Scale {
  /** From 0 to 1; values outside the domain go to the ends. */
  position(value: number): number;
  domain: [number, number];
  /** Whether there are values below the domain, and above it. */
  clamped: [boolean, boolean];
  /** Values to label, the most wanted first. */
  ticks: number[];
}

/** What a scale is asked to be. */
export interface ScaleRequest {
  type: ScaleType;
  domain?: readonly number[];
  /** The middle of a diverging scale. */
  pivot?: number;
  /** The share of values at each end that a linear scale leaves out if they are far off. */
  trim?: number;
  /** The values are times, for which round numbers mean nothing. */
  temporal?: boolean;
}

const SAMPLES = 2048, KNOTS = 64;

/** Values in order: an even sample of the finite ones, with the least and the greatest. */
function sortedSample(values: ArrayLike<number>): { sample: Float64Array; whole: boolean } {
  const sample: number[] = [], finite = new Float64Array(values.length);
  let least = Infinity, most = -Infinity, whole = true, count = 0;
  for (let k = 0; k < values.length; k++) {
    const value = values[k];
    if (value - value !== 0) continue;
    if (value < least) least = value;
    if (value > most) most = value;
    if (whole && value !== Math.floor(value)) whole = false;
    finite[count++] = value;
  }
  const step = Math.max(1, count / SAMPLES);
  for (let at = 0; at < count; at += step) sample.push(finite[Math.floor(at)]);
  if (step > 1) sample.push(least, most);
  return { sample: Float64Array.from(sample).sort(), whole };
}

const round = (value: number, digits = 15): number => Number(value.toPrecision(digits));

/** 1, 2 or 5 times a power of ten: the least that is at least `size`. */
export function niceStep(size: number): number {
  const power = 10 ** Math.floor(Math.log10(size));
  return round(power * ([1, 2, 5].find((factor) => factor * power >= size) ?? 10));
}

function multiples(low: number, high: number, step: number): number[] {
  const first = Math.ceil(low / step), count = Math.floor(high / step) - first + 1;
  return Array.from({ length: Math.min(count, 20) }, (_, k) => round((first + k) * step));
}

/** Powers of ten, thinned to about six, with their multiples where there are few. */
function decades(low: number, high: number): number[] {
  if (!(low > 0 && high >= low)) return [];
  const from = Math.floor(Math.log10(low)), span = Math.log10(high) - Math.log10(low);
  const factors = span > 3.6 ? [1] : span > 2.2 ? [1, 3] : [1, 5, 2];
  const stride = Math.ceil(span / 7) || 1, powers = multiples(from, from + span + 1, stride);
  return factors.flatMap((factor) => powers.map((power) => round(factor * 10 ** power)));
}

/** A map from value to rank, straight between quantiles. Equal values share one rank. */
function equalizer(sample: Float64Array): { rank(value: number): number; ticks: number[] } {
  const quantile = (share: number): number => sample[Math.round(share * (sample.length - 1))];
  const knots = [...new Set(Array.from({ length: KNOTS + 1 }, (_, k) => quantile(k / KNOTS)))];
  const ranks = knots.map((knot) => (sample.indexOf(knot) + sample.lastIndexOf(knot)) / 2);
  const rank = (value: number): number => {
    let low = 0, high = knots.length - 1;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (knots[middle] <= value) low = middle;
      else high = middle;
    }
    const share = (value - knots[low]) / (knots[high] - knots[low]);
    return ranks[low] + share * (ranks[high] - ranks[low]);
  };
  const spread = quantile(0.9) - quantile(0.1) || Infinity;
  const ticks = [0.5, 0.75, 0.25, 0.875, 0.625, 0.375, 0.125].map(quantile).map((value) =>
    round(value, Math.min(15, 2 + Math.max(0, Math.ceil(Math.log10(Math.abs(value) / spread)))))
  );
  return { rank, ticks };
}

/** Fits a scale to values, of which it skips those that are not finite. */
export function fitScale(values: ArrayLike<number>, request: ScaleRequest): Scale {
  const { type, domain, pivot = 0, trim = 0, temporal } = request;
  if (domain && !(domain.length === 2 && domain.every(Number.isFinite) && domain[0] < domain[1])) {
    throw new RangeError(
      `color.domain must be [low, high] with low < high; got ${show(domain)}. ` +
        "To turn the colours round, use color.reverse.",
    );
  }
  const { sample, whole } = sortedSample(values), least = sample[0] ?? 0, most = sample.at(-1) ?? 0;
  let [low, high] = domain ?? [least, most];
  const straight = type === "linear" || type === "diverging";
  if (!domain && straight && sample.length > 0) {
    const cut = Math.floor(trim * sample.length);
    const [from, to] = [sample[cut], sample[sample.length - 1 - cut]], near = (to - from) / 4;
    if (near > 0 && from - low > near) low = from;
    if (near > 0 && high - to > near) high = to;
    const reach = Math.max(pivot - low, high - pivot);
    if (type === "diverging") [low, high] = [pivot - reach, pivot + reach];
  }
  if (low === high) {
    return { position: () => 0.7, domain: [low, high], clamped: [false, false], ticks: [low] };
  }

  const step = Math.max(niceStep(high / 7 - low / 7), whole ? 1 : 0);
  let ticks = multiples(low, high, step), transform = (value: number): number => value;
  if (temporal) ticks = [(low + high) / 2];
  else if (straight && !domain) {
    [low, high] = [round(Math.floor(low / step) * step), round(Math.ceil(high / step) * step)];
  }
  if (type === "diverging") {
    if (!(low < pivot && pivot < high)) {
      throw new RangeError(`color.pivot, ${show(pivot)}, must be inside color.domain.`);
    }
    transform = (value) => (value - pivot) / (value < pivot ? pivot - low : high - pivot);
  } else if (type === "sqrt") {
    transform = (value) => Math.sign(value) * Math.sqrt(Math.abs(value));
  } else if (type === "log" && low > 0) {
    transform = Math.log;
    if (high > 5 * low) ticks = decades(low, high);
  } else if (type === "log") {
    const sizes = sample.map(Math.abs).filter((size) => size > 0).sort();
    const unit = 10 ** Math.floor(Math.log10(sizes[Math.floor(sizes.length / 20)] ?? 1));
    transform = (value) => Math.sign(value) * Math.log1p(Math.abs(value) / unit);
    ticks = [0, ...decades(unit, high), ...decades(unit, -low).map((tick) => -tick)];
  } else if (!straight) {
    const inside = sample.filter((value) => value >= low && value <= high);
    const fitted = equalizer(domain ? Float64Array.of(low, ...inside, high) : inside);
    [transform, ticks] = [fitted.rank, fitted.ticks];
  }
  const start = transform(low), factor = 1 / (transform(high) - start);
  return {
    position: (value) => value <= low ? 0 : value >= high ? 1 : (transform(value) - start) * factor,
    domain: [low, high],
    clamped: [least < low, most > high],
    ticks: [...new Set([high, low, ...ticks.filter((tick) => tick > low && tick < high)])],
  };
}
