// Files into DataFrames and GeoJSON.
export { diagnoseCoordinates } from "./diagnose.ts";
export { LateTextError } from "./errors.ts";
export { releaseNativeMemory } from "./memory.ts";
export {
  type FormatOptions,
  READ_OPTIONS,
  type ReadHooks,
  type ReadOptions,
  type Source,
} from "./options.ts";
export type { PointTable } from "./point_reader.ts";
export { readBatches, readPoints } from "./points.ts";
export { readRegions, type ReadRegionsOptions } from "./regions.ts";
export { withLateText } from "./typed_rows.ts";
