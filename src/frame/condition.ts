// Polars expressions that choose rows: `where` in extract and `filter` in build.
import { listOf, show, unknownName } from "../check.ts";
import { type DataFrame, type Expr, pl } from "../deps.ts";

/** Throws unless the option is absent or a Polars expression. */
export function checkCondition(option: string, value: unknown): void {
  if (value === undefined || pl.Expr.isExpr(value)) return;
  throw new TypeError(
    `${option} must be a Polars expression, such as pl.col("fare").gt(20); got ${show(value)}.`,
  );
}

/** The columns that an expression names, or nothing if it picks them by a pattern. */
export function columnsIn(expression: Expr): string[] | undefined {
  const names = new Set<string>();
  let patterns = false;
  JSON.parse(expression.serialize("json").toString(), (key, value) => {
    if (key === "Column" && typeof value === "string") names.add(value);
    if (key === "Selector") patterns = true;
    return value;
  });
  return patterns ? undefined : [...names];
}

/**
 * 1 for each row of `frame` where the expression is true, and 0 where it is false or null.
 * `keptRows` flags the rows that count, if not all do.
 */
export function evaluate(
  option: string,
  expression: Expr,
  frame: DataFrame,
  keptRows?: () => Uint8Array | undefined,
): Uint8Array {
  const { columns, height } = frame, named = columnsIn(expression);
  const unknown = named?.find((name) => !columns.includes(name));
  if (unknown !== undefined) throw unknownName(`column in ${option}`, unknown, columns);

  // A condition such as "above the mean" must not see the rows that extract dropped.
  let rows = frame;
  const kept = isRowWise(expression) ? undefined : keptRows?.();
  if (kept) {
    const flag = freeName("kept", columns);
    const needed = (named ?? columns).map((name) => frame.getColumn(name));
    rows = pl.DataFrame([...needed, pl.Series(flag, kept)]).filter(pl.col(flag).eq(1));
    if (needed.length > 0) rows = rows.drop(flag);
  }
  let result: DataFrame;
  try {
    result = rows.select(expression);
  } catch (error) {
    const cause = (error as Error).message.split("\n")[0];
    throw new TypeError(
      `Polars cannot evaluate ${option}: ${cause}. The columns are ${listOf(columns)}.`,
    );
  }
  const series = result.width === 1 ? result.getColumns()[0] : undefined;
  if (series?.dtype.variant !== "Bool" || (result.height !== rows.height && result.height !== 1)) {
    throw new TypeError(
      `${option} must give true or false for each row, as pl.col("fare").gt(20) does; got ${expression}.`,
    );
  }
  const flags = pl.DataFrame([series.alias("v")]).select(pl.col("v").fillNull(false).cast(pl.UInt8))
    .getColumn("v").toTypedArray() as Uint8Array;
  if (flags.length !== rows.height) return new Uint8Array(height).fill(flags[0]);
  if (rows.height === height) return flags;
  const all = new Uint8Array(height);
  for (let row = 0, k = 0; k < flags.length; k += kept![row++]) all[row] = flags[k];
  return all;
}

/** Whether the expression is only comparisons and arithmetic on each row's own values. */
function isRowWise(expression: Expr): boolean {
  const plain = (node: Record<string, Record<string, never>>): boolean =>
    "Column" in node || ("Literal" in node && !("Series" in node.Literal)) ||
    ("BinaryExpr" in node && plain(node.BinaryExpr.left) && plain(node.BinaryExpr.right));
  const tree = JSON.parse(expression.serialize("json").toString());
  try {
    return plain(tree);
  } catch {
    return false;
  }
}

/** `name`, with `suffix` added until it is none of `taken`. */
export function freeName(name: string, taken: readonly string[], suffix = "_"): string {
  while (taken.includes(name)) name += suffix;
  return name;
}
