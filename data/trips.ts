// Synthetic taxi trips in a made-up city. Say that they are synthetic wherever they show.
import { show } from "../src/check.ts";
import { type DataFrame, pl } from "../src/deps.ts";
import { AIRPORT, LAT, LAT_PER_KM, LNG, LNG_PER_KM, randomSource, streets } from "./city.ts";

export { syntheticDistricts } from "./districts.ts";

/** The line to show beside anything made from these trips. */
export const SYNTHETIC = "Synthetic trips in a made-up city";

/** Trips by hour of the day, for homes, offices, nightlife and the airport. */
// deno-fmt-ignore
const RHYTHMS = [
  [2, 1, 1, 1, 1, 4, 12, 22, 24, 16, 11, 10, 10, 10, 10, 10, 10, 11, 13, 12, 9, 7, 5, 3],
  [2, 1, 1, 1, 1, 1, 3, 5, 7, 9, 10, 12, 14, 13, 14, 15, 18, 26, 28, 22, 16, 12, 8, 4],
  [28, 24, 18, 12, 5, 1, 1, 1, 2, 2, 2, 3, 4, 4, 4, 4, 4, 6, 10, 14, 18, 23, 28, 30],
  [6, 2, 1, 1, 1, 5, 9, 8, 7, 7, 8, 8, 9, 10, 12, 13, 13, 13, 12, 12, 13, 13, 12, 10],
];
const PASSENGERS = [0, 70, 14, 4, 2, 6, 4];
const FIRST_DAY = Date.UTC(2015, 0, 1), DAYS = 31;

/** The size of the tables below, from which a draw is one look-up. */
const SLOTS = 4096;

/** `size` indices into `weights`, each as often as its weight asks. */
function lottery(weights: readonly number[], size: number): Uint32Array {
  const total = weights.reduce((sum, weight) => sum + weight), table = new Uint32Array(size);
  for (let k = 0, index = 0, sum = weights[0]; k < size; k++) {
    while (sum < (k + 0.5) / size * total) sum += weights[++index];
    table[k] = index;
  }
  return table;
}

/** Quantiles of the logistic distribution: a bell with the long tails of GPS errors. */
const BELL = Float64Array.from(
  { length: SLOTS },
  (_, k) => Math.log((k + 0.5) / (SLOTS - k - 0.5)),
);
const STRETCH = BELL.map((value) => Math.exp(0.33 * value));

function generate(count: number, seed: number) {
  const random = randomSource(seed), all = streets();
  const places = lottery(all.map(({ weight }) => weight), 1 << 21);
  const plan = Float32Array.from(all.flatMap(({ x, y, dx, dy, use }) => {
    const miles = use === AIRPORT ? 9 : 1.2 + 0.3 * Math.hypot(x, y);
    return [x, y, dx, dy, use, miles];
  }));
  const hours = RHYTHMS.map((rhythm) => lottery(rhythm, SLOTS)), seats = lottery(PASSENGERS, SLOTS);
  const [lng, lat, distance, fare, tip] = Array.from({ length: 5 }, () => new Float64Array(count));
  const passengers = new Int32Array(count), time = new BigInt64Array(count);
  const words = new Uint32Array(time.buffer);
  for (let k = 0; k < count; k++) {
    const at = 6 * places[random() * places.length | 0], along = random(), use = plan[at + 4] | 0;
    const x = plan[at] + along * plan[at + 2] + 0.005 * BELL[random() * SLOTS | 0];
    const y = plan[at + 1] + along * plan[at + 3] + 0.005 * BELL[random() * SLOTS | 0];
    lng[k] = LNG + x * LNG_PER_KM;
    lat[k] = LAT + y * LAT_PER_KM;

    const hour = 24 * (random() * DAYS | 0) + hours[use][random() * SLOTS | 0];
    const ms = FIRST_DAY + 1000 * (3600 * hour + (random() * 3600 | 0));
    words[2 * k] = ms;
    words[2 * k + 1] = ms / 2 ** 32;

    passengers[k] = seats[random() * SLOTS | 0];
    const miles = plan[at + 5] * STRETCH[random() * SLOTS | 0];
    distance[k] = Math.ceil(100 * miles) / 100;
    fare[k] = 2.5 + Math.floor(miles * (5 + 2 * random()) + 2) / 2;
    const mood = random();
    tip[k] = mood < 0.35 ? 0 : Math.floor(fare[k] * (8 + 18 * mood)) / 100;
  }
  return {
    pickup_longitude: lng,
    pickup_latitude: lat,
    tpep_pickup_datetime: time,
    passenger_count: passengers,
    trip_distance: distance,
    fare_amount: fare,
    tip_amount: tip,
  };
}

/**
 * `count` synthetic trips of January 2015, in no order, with the column names of New York's yellow
 * taxi files. They start along the streets of a made-up city and follow a daily rhythm. The same
 * `seed` gives the same trips, and a smaller `count` gives the first of them.
 */
export function syntheticTrips(count: number, seed = 1): DataFrame {
  if (!Number.isInteger(count) || count < 0) {
    throw new RangeError(`count must be a whole number, 0 or more; got ${show(count)}.`);
  }
  if (!Number.isInteger(seed)) throw new TypeError(`seed must be whole; got ${show(seed)}.`);
  return pl.DataFrame(
    Object.entries(generate(count, seed)).map(([name, values]) => {
      const series = pl.Series(name, values as Float64Array);
      // Polars has its copy. Freeing ours now halves the peak.
      values.buffer.transfer(0);
      return values instanceof BigInt64Array ? series.cast(pl.Datetime("ms")) : series;
    }),
  );
}
