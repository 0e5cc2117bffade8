// The plan of a made-up city, in kilometres east and north of its centre. It has New York's
// coordinates, so that code written for real taxi files runs on it, and none of its geography.

/** A seeded source of numbers in [0, 1): a Weyl sequence through MurmurHash3's finaliser. */
export function randomSource(seed: number): () => number {
  const mix = (word: number): number => {
    word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
    word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
    return word ^ (word >>> 16);
  };
  // In an array, because a captured variable past 2^30 is boxed at every call.
  const state = Int32Array.of(mix(seed));
  return () => (mix(state[0] += 0x9e3779b9) >>> 0) / 2 ** 32;
}

/** The centre in degrees, and the degrees per kilometre there. */
export const LNG = -73.97, LAT = 40.75, LNG_PER_KM = 1 / 84.24, LAT_PER_KM = 1 / 111.2;

/** The kilometres from the centre to the city limit, in a direction given in radians. */
export function limit(angle: number): number {
  return 8.4 + 1.5 * Math.cos(2 * angle - 0.5) + 0.7 * Math.sin(3 * angle + 1) +
    0.4 * Math.sin(5 * angle);
}

/** What a stretch of street is used for, which sets its daily rhythm and the length of its trips. */
export const HOMES = 0, OFFICES = 1, NIGHTLIFE = 2, AIRPORT = 3;

/** A straight stretch of street, and its share of the trips up to a factor. */
export interface Stretch {
  x: number;
  y: number;
  dx: number;
  dy: number;
  use: number;
  weight: number;
}

/** Busy places: x, y, reach, height and use. */
const HUBS = [
  [-0.6, 0.9, 1.1, 60, OFFICES],
  [-2.3, -2.0, 0.6, 40, OFFICES],
  [4.3, 3.4, 0.6, 8, OFFICES],
  [-1.9, -0.7, 0.6, 30, NIGHTLIFE],
  [2.6, -1.7, 0.6, 14, NIGHTLIFE],
  [-5.4, 1.2, 0.5, 5, NIGHTLIFE],
  [0.3, 3.0, 1.3, 14, HOMES],
  [-3.6, -4.6, 1.0, 4, HOMES],
];

/** Quarters, each with a grid of its own: x, y and the grid's angle. */
const QUARTERS = [
  [-0.6, 1.2, -0.5],
  [-2.6, -2, -0.15],
  [0.6, 4.6, -0.5],
  [3, -1.6, 0.3],
  [4.6, 3.2, 0.75],
  [-5.2, 1.2, 0.1],
  [-3.8, -5, 0.6],
  [1.2, -5.2, -0.2],
  [7.4, 0.6, 0],
  [-3.4, 4.8, 0.35],
  [-7.4, -2.4, -0.4],
];

const TERMINAL = [6.1, -2.6];
const STEP = 0.05;

/** The kilometres to the river's bank; negative on the water. */
function toRiver(x: number, y: number): number {
  const middle = 1.2 + 0.42 * y + 0.75 * Math.sin(0.7 * y + 2.4);
  return 0.8 * Math.abs(x - middle) - Math.max(0.3 - 0.03 * y, 0.1);
}

function inPark(x: number, y: number): boolean {
  const across = 0.878 * (x + 0.3) - 0.479 * (y - 3), along = 0.479 * (x + 0.3) + 0.878 * (y - 3);
  return (Math.abs(across) < 0.4 && Math.abs(along) < 1.1) || Math.hypot(x + 4.9, y + 2.2) < 0.7 ||
    Math.hypot((x - TERMINAL[0]) / 1.5, y - TERMINAL[1]) < 0.9;
}

function quarterAt(x: number, y: number): number[] {
  const away = (quarter: number[]): number => (quarter[0] - x) ** 2 + (quarter[1] - y) ** 2;
  return QUARTERS.reduce((best, quarter) => away(quarter) < away(best) ? quarter : best);
}

/** Every street of the city in short stretches. They are the same on every call. */
export function streets(): Stretch[] {
  const random = randomSource(7), stretches: Stretch[] = [];
  const add = (x: number, y: number, angle: number, traffic: number): void => {
    const out = Math.hypot(x, y) / limit(Math.atan2(y, x));
    if (out > 0.97) return;
    let demand = 4 * Math.exp(-4.5 * out) * Math.min(1, 6 * (1 - out)), use = HOMES;
    for (const [hubX, hubY, reach, height, hubUse] of HUBS) {
      const more = height * Math.exp(-((Math.hypot(x - hubX, y - hubY) / reach) ** 1.5));
      if (random() * (demand += more) < more) use = hubUse;
    }
    const weight = demand * traffic * (0.5 + random() ** 3 * 2);
    stretches.push({ x, y, dx: STEP * Math.cos(angle), dy: STEP * Math.sin(angle), use, weight });
  };

  for (const quarter of QUARTERS) {
    // Cross streets are close together and quiet; avenues are far apart and busy.
    for (const [turn, gap, traffic] of [[0, 0.12, 0.35], [Math.PI / 2, 0.27, 1.5]]) {
      const angle = quarter[2] + turn, cos = Math.cos(angle), sin = Math.sin(angle);
      for (let across = -5.5; across < 5.5; across += gap) {
        const busy = traffic * (random() < 0.14 ? 5 : 0.5 + random());
        for (let along = -5.5; along < 5.5; along += STEP) {
          const x = quarter[0] + along * cos - across * sin;
          const y = quarter[1] + along * sin + across * cos;
          if (quarterAt(x, y) === quarter && toRiver(x, y) > 0 && !inPark(x, y)) {
            add(x, y, angle, busy);
          }
        }
      }
    }
  }
  // Boulevards bend outwards from the centre, and bridge the river.
  for (const start of [-0.33, 0.5, 1.95, 2.9, 3.6, 4.3, 5.1]) {
    for (let k = 0, x = -0.6, y = 0.6; k < 220; k++) {
      const angle = start + 0.22 * Math.sin(k / 30 + 4 * start);
      if (!inPark(x, y)) add(x, y, angle, toRiver(x, y) > 0 ? 3 + k / 12 : 0.4);
      x += STEP * Math.cos(angle);
      y += STEP * Math.sin(angle);
    }
  }
  const total = stretches.reduce((sum, { weight }) => sum + weight, 0);
  for (let k = 0; k < 40; k++) {
    const angle = 2 * Math.PI * k / 40, cos = Math.cos(angle), sin = Math.sin(angle);
    const [x, y] = [TERMINAL[0] + 0.45 * cos, TERMINAL[1] + 0.28 * sin];
    const weight = total * 0.0014 * random() ** 2;
    stretches.push({ x, y, dx: -0.07 * sin, dy: 0.044 * cos, use: AIRPORT, weight });
  }
  return stretches;
}
