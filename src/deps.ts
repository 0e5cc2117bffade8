// A module imported by path or URL gets no import map, so specifiers are full and pinned.
export { default as pl } from "npm:nodejs-polars@0.25.2";
export type { DataFrame, DataType, Expr, LazyDataFrame, Series } from "npm:nodejs-polars@0.25.2";
