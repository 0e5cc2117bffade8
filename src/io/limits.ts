// Limits on size and nesting, far above real use. docs/input.md lists them.

export const MIB = 2 ** 20;
/** A JSON document is parsed as one string, and V8's longest is just under 512 MiB. */
export const MAX_DOCUMENT_BYTES = 500 * MIB;
/** Any other file that must be held whole. It is also the shapefile format's own limit. */
export const MAX_WHOLE_BYTES = 2048 * MIB;
export const MAX_LINE_BYTES = 128 * MIB;
export const MAX_COLUMNS = 20_000;
export const MAX_NESTING = 200;
/** TopoJSON shares arcs, so a small file can stand for any number of positions. */
export const MAX_POSITIONS = 50_000_000;
/**
 * Compressed files may unpack to so many times their size, once past so many bytes. Real data packs
 * at most some 50 to 1, a padded .dbf a few times better, and deflate's best is about 1,000 to 1.
 */
const RATIOS = [{ bytes: 64 * MIB, ratio: 250 }, { bytes: 512 * MIB, ratio: 100 }];

export const mib = (bytes: number) => `${Math.round(bytes / MIB).toLocaleString("en")} MiB`;

/** Whether a file that goes on like this would come to pass a limit. */
export const packsTooWell = (packed: number, unpacked: number) =>
  RATIOS.some(({ ratio }) => unpacked > packed * ratio);

export function checkUnpacking(packed: number, unpacked: number): void {
  const limit = RATIOS.find(({ bytes, ratio }) => unpacked > Math.max(bytes, packed * ratio));
  if (limit) {
    throw new RangeError(
      `It unpacks to more than ${limit.ratio} times its size, past the limit for compressed ` +
        "files. If you trust it, unpack it first.",
    );
  }
}

export const tooDeep = () =>
  new RangeError(`It is nested deeper than the limit of ${MAX_NESTING} levels.`);

/** Refuses JSON or WKT that is nested too deep, before a parser spends stack or memory on it. */
export function checkNesting(text: string): void {
  let depth = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code === 0x5b || code === 0x7b || code === 0x28) {
      if (++depth > MAX_NESTING) throw tooDeep();
    } else if (code === 0x5d || code === 0x7d || code === 0x29) depth--;
    else if (code === 0x22) {
      while (++i < text.length && text.charCodeAt(i) !== 0x22) if (text.charCodeAt(i) === 0x5c) i++;
    }
  }
}
