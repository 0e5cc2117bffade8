// Between degrees and the map's plane. Longitudes are not wrapped either way.
import { splitEdges } from "../shapes.ts";
import { fromEPSG4326, toEPSG4326 } from "./deps.ts";

/** The projection never reaches a pole, so the map ends at this latitude. */
export const EDGE = 89;

export function project([lng, lat]: readonly number[]): number[] {
  return fromEPSG4326([lng, Math.min(Math.max(lat, -EDGE), EDGE)]);
}

export function unproject(point: number[]): number[] {
  return toEPSG4326(point);
}

/** A ring as a query sees it: edges that are straight in degrees curve on the map. */
export function projectRing(vertices: readonly number[][]): number[][] {
  // The bend grows with the product of an edge's width and height. This keeps it to metres.
  const pieces = ([x0, y0]: number[], [x1, y1]: number[]): number =>
    Math.min(Math.ceil(8 * Math.sqrt(Math.abs((x1 - x0) * (y1 - y0)))), 256);
  return splitEdges(vertices, pieces).map(project);
}
