// Arrow IPC, as a file (Feather 2) or a stream.
import { Buffer } from "node:buffer";
import { type DataFrame, pl } from "../deps.ts";
import { type Bytes, bytesOf, type InputFile, readHead, readWhole } from "./bytes.ts";
import { loadArrow } from "./deps.ts";
import { damaged } from "./errors.ts";
import { declaredGeometry, EXTENSION_KEY, hideExtensions } from "./geo_metadata.ts";
import { MAX_WHOLE_BYTES, MIB } from "./limits.ts";
import { columnNamed, frameTable, type Table } from "./table.ts";

/** Where a field of the FlatBuffers table that starts `bytes` is, if it is set. */
function fieldAt(bytes: Buffer, index: number): number | undefined {
  const table = bytes.readUInt32LE(), offsets = table - bytes.readInt32LE(table);
  const slot = 4 + 2 * index;
  const field = slot < bytes.readUInt16LE(offsets) ? bytes.readUInt16LE(offsets + slot) : 0;
  return field > 0 ? table + field : undefined;
}

/** Polars takes a stream that stops inside a message for one that has ended. */
function checkMessages(stream: Buffer): void {
  let at = 0;
  for (let size; at + 8 <= stream.length; at += 8 + size) {
    if ((size = stream.readUInt32LE(at + 4)) === 0) return;
    if (at + 8 + size > stream.length) break;
    const message = stream.subarray(at + 8), bodyLength = fieldAt(message, 3);
    if (bodyLength) size += Number(message.readBigUInt64LE(bodyLength));
  }
  if (at !== stream.length) throw new Error("it ends inside a message");
}

/** A file's footer as a file of its own, with the schema and no batches. */
function emptied(bytes: Bytes): Buffer {
  const tail = bytes.slice(bytes.length - 10, bytes.length);
  if (tail.toString("latin1", 4) !== "ARROW1") throw new Error("its footer is missing");
  const footer = Buffer.from(bytes.slice(bytes.length - 10 - tail.readUInt32LE(), bytes.length));
  // Fields 2 and 3 list the dictionaries and the record batches.
  for (const field of [fieldAt(footer, 2), fieldAt(footer, 3)]) {
    if (field) footer.writeUInt32LE(0, field + footer.readUInt32LE(field));
  }
  return Buffer.concat([Buffer.from("ARROW1\0\0"), footer]);
}

async function readSchema(file: InputFile, head: Buffer, isFile: boolean) {
  const { tableFromIPC } = await loadArrow();
  // A stream starts with its schema, after a marker and the length.
  const bytes = isFile ? await bytesOf(file) : undefined;
  try {
    const schema = bytes
      ? emptied(bytes)
      : await readHead(file.open(), Math.min(8 + head.readUInt32LE(4), 64 * MIB));
    return tableFromIPC(new Uint8Array(schema)).schema;
  } catch (error) {
    throw damaged("Arrow IPC", error);
  }
}

export async function openArrow(file: InputFile, head: Buffer, pieceRows: number): Promise<Table> {
  const isFile = head.toString("latin1", 0, 6) === "ARROW1";
  const { fields, metadata } = await readSchema(file, head, isFile);
  const geo = declaredGeometry(metadata?.get("geo"));
  for (const { name, metadata } of fields) {
    const encoding = /^geoarrow\.(.*)/.exec(metadata?.get(EXTENSION_KEY) ?? "")?.[1];
    if (encoding === undefined) continue;
    geo.geometry ??= name;
    const { crs } = JSON.parse(metadata?.get("ARROW:extension:metadata") || "{}");
    if (!geo.declared!.has(name)) geo.declared!.set(name, { crs: crs ?? undefined, encoding });
  }
  const hasExtensions = fields.some((field) => field.metadata?.has(EXTENSION_KEY));
  // Polars scans only a plain file on disk, and takes its path for a glob.
  const canScan = isFile && file.path !== undefined && !hasExtensions && !/[*?[]/.test(file.path);
  async function read(names: string[], start: number): Promise<DataFrame> {
    const bytes = canScan ? undefined : await readWhole(file, MAX_WHOLE_BYTES);
    try {
      if (bytes) {
        if (!isFile) checkMessages(bytes);
        return (isFile ? pl.readIPC : pl.readIPCStream)(
          hasExtensions ? hideExtensions(bytes) : bytes,
        );
      }
      const scan = pl.scanIPC(file.path!).select(...names.map(columnNamed));
      return await (pieceRows < Infinity ? scan.slice(start, pieceRows) : scan).collect();
    } catch (error) {
      throw damaged("Arrow IPC", error);
    }
  }
  return {
    columns: fields.map(({ name }) => name),
    ...geo,
    async *pieces(names) {
      for (let start = 0;; start += pieceRows) {
        const frame = await read(names, start);
        for await (const { series, lineOf } of frameTable(frame, pieceRows).pieces(names)) {
          yield { series, lineOf: (row) => start + lineOf(row) };
        }
        if (!canScan || frame.height < pieceRows) return;
      }
    },
  };
}
