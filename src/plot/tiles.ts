// Where on S2's cube each pixel of a map lies, for any projection. The projection is asked about a
// few points only: between them face coordinates are interpolated, on tiles small enough for that.
import { toFaceAxes, toVector, uvToST } from "../cells/geometry.ts";

/** A map's frame in pixels, and its projection. Either way it gives nothing for what is not on it. */
export interface Camera {
  width: number;
  height: number;
  project(lng: number, lat: number): readonly number[] | undefined;
  invert(x: number, y: number): readonly number[] | undefined;
}

/** A face, and coordinates on it from 0 to 1. */
export interface Spot {
  face: number;
  s: number;
  t: number;
}

/** A square of pixels on one face. Its corners are the centres of its first pixel and the next tiles'. */
export interface Tile {
  x: number;
  y: number;
  size: number;
  /** Top left, top right, bottom left, bottom right. */
  corners: [Spot, Spot, Spot, Spot];
}

const LARGEST = 32;

/** Pixels: the most that interpolation may move a cell's edge. */
const MOST_SHIFT = 0.2;

const xyz = new Float64Array(3), uvw = new Float64Array(3);

function spotAt(camera: Camera, column: number, row: number): Spot | undefined {
  const position = camera.invert(column + 0.5, row + 0.5);
  if (!position) return undefined;
  toVector(position[0], position[1], xyz, 0);
  const x = Math.abs(xyz[0]), y = Math.abs(xyz[1]), z = Math.abs(xyz[2]);
  const axis = x > y && x > z ? 0 : y > z ? 1 : 2, face = xyz[axis] < 0 ? axis + 3 : axis;
  toFaceAxes(face, xyz, 0, uvw);
  return { face, s: uvToST(uvw[0] / uvw[2]), t: uvToST(uvw[1] / uvw[2]) };
}

/** The side of a square with the area of one of the tile's pixels, as a share of a face's side. */
function pixelSide(a: Spot, b: Spot, c: Spot, size: number): number {
  return Math.sqrt(Math.abs((b.s - a.s) * (c.t - a.t) - (b.t - a.t) * (c.s - a.s))) / size;
}

function isMidway(middle: Spot | undefined, a: Spot, b: Spot, slack: number): boolean {
  return middle?.face === a.face && b.face === a.face &&
    Math.abs(middle.s - (a.s + b.s) / 2) + Math.abs(middle.t - (a.t + b.t) / 2) <= slack;
}

/** Tiles that hold every pixel that is on the globe once. Those at the edges overhang the frame. */
export function traceTiles(camera: Camera): Tile[] {
  const tiles: Tile[] = [];
  type Maybe = Spot | undefined;
  const visit = (x: number, y: number, size: number, a: Maybe, b: Maybe, c: Maybe, d: Maybe) => {
    if (x >= camera.width || y >= camera.height) return;
    if (size === 1) {
      if (a) tiles.push({ x, y, size, corners: [a, a, a, a] });
      return;
    }
    const half = size / 2, middle = spotAt(camera, x + half, y + half);
    const top = spotAt(camera, x + half, y), left = spotAt(camera, x, y + half);
    const right = size > 2 ? spotAt(camera, x + size, y + half) : undefined;
    const bottom = size > 2 ? spotAt(camera, x + half, y + size) : undefined;
    if (!(a || b || c || d || middle || top || left || right || bottom)) return;
    if (a && b && c && d && top && bottom) {
      const slack = MOST_SHIFT * pixelSide(a, b, c, size);
      if (
        isMidway(top, a, b, slack) && isMidway(bottom, c, d, slack) &&
        isMidway(left, a, c, slack) && isMidway(right, b, d, slack) &&
        isMidway(middle, top, bottom, slack)
      ) {
        tiles.push({ x, y, size, corners: [a, b, c, d] });
        return;
      }
    }
    visit(x, y, half, a, top, left, middle);
    visit(x + half, y, half, top, b, middle, right);
    visit(x, y + half, half, left, middle, c, bottom);
    visit(x + half, y + half, half, middle, right, bottom, d);
  };
  const columns = Math.ceil(camera.width / LARGEST);
  const line = (y: number): Maybe[] =>
    Array.from({ length: columns + 1 }, (_, k) => spotAt(camera, k * LARGEST, y));
  for (let y = 0, above = line(0); y < camera.height; y += LARGEST) {
    const below = line(y + LARGEST);
    for (let k = 0; k < columns; k++) {
      visit(k * LARGEST, y, LARGEST, above[k], above[k + 1], below[k], below[k + 1]);
    }
    above = below;
  }
  return tiles;
}

/** The side of a typical pixel, as a share of a face's side. A cell's at `level` is 2^-level. */
export function typicalPixel(tiles: readonly Tile[]): number {
  let sum = 0, pixels = 0;
  for (const { size, corners: [a, b, c] } of tiles) {
    if (size === 1) continue;
    sum += size * size * pixelSide(a, b, c, size);
    pixels += size * size;
  }
  return sum / pixels || 1 / LARGEST;
}
