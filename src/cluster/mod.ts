// Blocks from data larger than memory, and larger than one machine.
export type { Cells, FromCellsOptions } from "../frame/from_cells.ts";
export { buildFrom, type BuildFromOptions } from "./build_from.ts";
export { cellsQuery, type CellsQueryOptions, type TableOptions } from "./cells_query.ts";
export { buildFromClickHouse, type ClickHouseOptions } from "./clickhouse.ts";
export type { Dialect } from "./dialects.ts";
