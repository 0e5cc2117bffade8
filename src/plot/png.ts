// PNG files: a raster for inside an SVG, and a whole figure.
import { Buffer } from "node:buffer";
import { readFile } from "node:fs/promises";
import { crc32, deflateSync } from "node:zlib";
import { show } from "../check.ts";
import { loadRenderer } from "./deps.ts";

function chunk(type: string, data: Uint8Array): Buffer {
  const out = Buffer.allocUnsafe(data.length + 12);
  out.writeUInt32BE(data.length);
  out.write(type, 4, "latin1");
  out.set(data, 8);
  out.writeUInt32BE(crc32(out.subarray(4, -4)), data.length + 8);
  return out;
}

/**
 * The data URL of an image with a palette of `#rrggbb` colours, of which entry 0 is clear. `rows`
 * has a byte per pixel, and a 0 before each row, which to PNG means unfiltered.
 */
export function paletteImage(rows: Uint8Array, width: number, palette: readonly string[]): string {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 3, 0, 0, 0]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(rows.length / (width + 1), 4);
  const file = Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    chunk("IHDR", header),
    chunk("PLTE", Buffer.from(palette.join("").replaceAll("#", ""), "hex")),
    chunk("tRNS", Uint8Array.of(0)),
    chunk("IDAT", deflateSync(rows, { level: 2, chunkSize: 1 << 18 })),
    chunk("IEND", new Uint8Array(0)),
  ]);
  return `data:image/png;base64,${file.toString("base64")}`;
}

/** The renderer's memory ends at 4 GB, and it keeps several copies of a picture. */
const MOST_PIXELS = 100e6;

/** An SVG of `area` square pixels as a PNG file, `scale` times as wide. */
export async function renderPNG(
  svg: string,
  area: number,
  scale: number,
  fontFiles: readonly (string | URL)[] = [],
): Promise<Uint8Array> {
  const most = Math.floor(10 * Math.sqrt(MOST_PIXELS / area)) / 10;
  if (typeof scale !== "number" || !(scale >= 0.1 && scale <= most)) {
    throw new RangeError(`scale must be from 0.1 to ${most} for this figure; got ${show(scale)}.`);
  }
  if (!Array.isArray(fontFiles)) {
    throw new TypeError(`fonts must be a list of font files; got ${show(fontFiles)}.`);
  }
  const { Resvg, fonts } = await loadRenderer();
  const fontBuffers = [...fonts, ...await Promise.all(fontFiles.map((path) => readFile(path)))];
  const renderer = new Resvg(svg, {
    fitTo: { mode: "zoom", value: scale },
    font: { fontBuffers, defaultFontFamily: "Inter", sansSerifFamily: "Inter" },
    imageRendering: 1,
  });
  try {
    const image = renderer.render(), file = image.asPng();
    image.free();
    return file;
  } finally {
    renderer.free();
  }
}
