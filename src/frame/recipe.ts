// How rows were chosen, so that `append` treats new rows alike.
import { demand } from "../block/format.ts";
import { show } from "../check.ts";
import type { Expr } from "../deps.ts";
import { checkCondition } from "./condition.ts";

/** A condition on rows. Polars' serial form changes between releases, so a file has only its text. */
export interface Condition {
  text: string;
  expression?: Expr;
}

/** What `extract` and `build` were told. */
export interface Recipe {
  /** The options of `extract` that are plain data. */
  options: Record<string, unknown>;
  where?: Condition;
  filter?: Condition;
  /** Why there is no one way to treat new rows, if there is none. */
  conflict?: string;
}

/** The condition of an expression, if there is one. */
export function conditionOf(expression: Expr | undefined): Condition | undefined {
  return expression && { text: expression.toString(), expression };
}

/** A recipe as a file has it. */
export function encodeRecipe({ options, where, filter, conflict }: Recipe): unknown {
  return { options, where: where?.text, filter: filter?.text, conflict };
}

/** The inverse of `encodeRecipe`. */
export function decodeRecipe(saved: unknown): Recipe {
  const { options, where, filter, conflict } = (saved ?? {}) as Record<string, string | undefined>;
  const texts = [where, filter, conflict].every((text) => typeof (text ?? "") === "string");
  demand(texts && typeof options === "object" && options !== null, "the record of options");
  const condition = (text?: string): Condition | undefined =>
    text === undefined ? undefined : { text };
  return { options, where: condition(where), filter: condition(filter), conflict };
}

/** The recipe with the expression that the user gave back, if it is the one that was saved. */
export function restore(
  recipe: Recipe,
  option: "where" | "filter",
  expression: Expr | undefined,
): Recipe {
  checkCondition(option, expression);
  const given = conditionOf(expression), saved = recipe[option];
  if (!given) return recipe;
  // Other releases of Polars print brackets and spaces differently.
  const gist = (text: string): string =>
    text.replace(/"(?:[^"\\]|\\.)*"|[\s()[\]]/g, (m) => m.length > 1 ? m : "");
  if (!saved || gist(saved.text) !== gist(given.text)) {
    throw new TypeError(
      `The block was made with ${saved ? `the ${option} ${saved.text}` : `no ${option}`}, not ` +
        `${given.text}. Pass the one that it was made with, or build a new block.`,
    );
  }
  return { ...recipe, [option]: given };
}

/** The expression of a condition that is needed now. */
export function needed(recipe: Recipe, option: "where" | "filter"): Expr | undefined {
  const condition = recipe[option];
  if (!condition || condition.expression) return condition?.expression;
  throw new Error(
    `The block was made with the ${option} ${condition.text}, and a file does not keep Polars ` +
      `expressions. Supply it again: GeoBlock.load(path, { ${option} }).`,
  );
}

/** The recipe of merged blocks. */
export function mergeRecipes(recipes: readonly Recipe[]): Recipe {
  const rules = ({ options, where, filter }: Recipe): Record<string, unknown> => ({
    filter: filter?.text,
    where: where?.text,
    bounds: options.bounds,
    keepNullIsland: options.keepNullIsland ?? false,
  });
  const [first] = recipes, own = rules(first);
  let conflict = recipes.find((recipe) => recipe.conflict)?.conflict;
  for (const other of recipes.map(rules)) {
    const key = Object.keys(own).find((key) =>
      JSON.stringify(own[key]) !== JSON.stringify(other[key])
    );
    if (key) {
      conflict ??= `it merges blocks whose ${key} differs (${show(own[key] ?? "none")} and ${
        show(other[key] ?? "none")
      })`;
    }
  }
  return { ...first, conflict };
}
