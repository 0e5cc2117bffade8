// The districts of the made-up city.
import { Delaunay } from "npm:d3-delaunay@6.0.4";
import type { FeatureCollection } from "../src/region/geojson.ts";
import { LAT, LAT_PER_KM, limit, LNG, LNG_PER_KM, randomSource } from "./city.ts";

const FIRST = "Alder Birch Cedar Copper Elm Fern Granite Hazel Iron Juniper Linden Maple Mill " +
  "Oak Pine Quarry Rowan Slate Thorn Willow";
const SECOND = "Cross End Fields Gardens Gate Green Heights Hill Market Row";
const COUNT = 200;

/** Kilometres between vertices, which gives about as many as a city's official borders have. */
const STEP = 0.01;

/** Bends the plane by a run of shears. Each can be undone, so borders never come to cross. */
function bend(x: number, y: number): number[] {
  for (let wave = 3; wave < 120; wave *= 2.3) {
    x += 0.24 / wave * Math.sin(wave * y + wave);
    y += 0.24 / wave * Math.sin(wave * x - wave);
  }
  return [LNG + x * LNG_PER_KM, LAT + y * LAT_PER_KM].map((v) => Math.round(v * 1e7) / 1e7);
}

/** The vertices from `a` up to `b`. The district on the other side gets the very same ones. */
function border(a: number[], b: number[]): number[][] {
  const forward = a[0] < b[0] || (a[0] === b[0] && a[1] < b[1]);
  const [[x0, y0], [x1, y1]] = forward ? [a, b] : [b, a];
  const steps = Math.ceil(Math.hypot(x1 - x0, y1 - y0) / STEP);
  return Array.from({ length: steps }, (_, k) => {
    const share = (forward ? k : steps - k) / steps;
    return bend(x0 * (1 - share) + x1 * share, y0 * (1 - share) + y1 * share);
  });
}

/**
 * 200 synthetic districts that tile the city of `syntheticTrips` with no gap or overlap, smaller
 * towards its centre. Each has a made-up `name`. They are the same on every call.
 */
export function syntheticDistricts(): FeatureCollection {
  const random = randomSource(11);
  const at = (angle: number, out: number): number[] =>
    [Math.cos(angle), Math.sin(angle)].map((part) => part * out * limit(angle));
  const seeds = Array.from(
    { length: COUNT },
    (_, k) => at(2.39996 * k + random() / Math.sqrt(k + 1), ((k + random()) / COUNT) ** 0.68),
  );
  // A ring of seeds beyond the limit closes the outermost districts.
  const ring = Array.from({ length: 90 }, (_, k) => at(2 * Math.PI * k / 90, 1.2));
  const cells = Delaunay.from([...seeds, ...ring]).voronoi([-50, -50, 50, 50]);
  const first = FIRST.split(" "), second = SECOND.split(" ");
  return {
    type: "FeatureCollection",
    features: seeds.map((_, k) => {
      const corners: number[][] = cells.cellPolygon(k), pick = k * 73 % COUNT;
      const outline = corners.slice(1).flatMap((corner, side) => border(corners[side], corner));
      return {
        type: "Feature",
        properties: { name: `${first[pick % 20]} ${second[Math.floor(pick / 20)]}` },
        geometry: { type: "Polygon", coordinates: [[...outline, outline[0]]] },
      };
    }),
  };
}
