// The side panel: the figures for the chosen shape, the mode, and the buttons that copy it.
import type { Row } from "../../block/block.ts";
import type { Field } from "../../block/column.ts";
import { maxDiagonal } from "../../cells/levels.ts";
import { formatBytes, formatCount, formatMetres } from "../../frame/summary.ts";
import type { Mode } from "../../region/cover.ts";
import { PAGE_MODES, type Payload } from "../payload.ts";
import { button, dropDown, element } from "./dom.ts";
import { exactText, formatValue } from "./format.ts";

/** What the panel shows. */
export interface Answer {
  name: string;
  mode: Mode;
  fields: readonly Field[];
  row: Row | Error;
  /** Whether there is a shape, or the row is the whole block's. */
  shaped: boolean;
  /** The index of the region, if the shape is one. */
  region?: number;
}

/** What the panel asks of the page. */
export interface PanelActions {
  setMode(mode: Mode): void;
  chooseRegion(index: number | undefined): void;
  /** The shape as JSON, and the call that gives its row. */
  text(what: "shape" | "call"): string;
}

const MEANINGS: Partial<Record<Mode, (error: string) => string>> = {
  inner: (error) =>
    `Cells wholly inside. Adds nothing; may miss points within ${error} of the outline.`,
  center: (error) =>
    `Cells whose centre is inside. The best estimate; errs within ${error} of the outline.`,
  cover: (error) =>
    `Cells that touch the shape. Misses nothing; may add points within ${error} of it.`,
};

/** A figure of the row. The text may be rounded; `value` and the tooltip have every digit. */
function figure(row: Row, name: string, field?: Field): HTMLElement {
  const value = exactText(row[name]);
  return element(
    "data",
    { "data-field": name, value, title: value },
    formatValue(row[name], field),
  );
}

const line = (label: (Node | string)[], value: Node | string): HTMLElement =>
  element("tr", {}, element("th", { scope: "row" }, ...label), element("td", {}, value));

const muted = (...children: (Node | string)[]): HTMLElement =>
  element("span", { class: "muted" }, ...children);

/** The bounds as text, and as a bar from 0 whose paler end is the part in doubt. */
function bounds(row: Row): HTMLElement {
  const share = (count: number): string => `${100 * count / (row.count_upper || 1)}%`;
  const [sure, mark] = [element("i"), element("b")];
  sure.style.width = share(row.count_lower);
  mark.style.left = share(row.count);
  return element(
    "div",
    {},
    element("div", { id: "bar" }, sure, mark),
    element(
      "div",
      { id: "bounds" },
      element("div", {}, muted("at least "), figure(row, "count_lower")),
      element("div", {}, muted("at most "), figure(row, "count_upper")),
    ),
  );
}

function heading({ settings, block, coarsened }: Payload): HTMLElement {
  const { level } = block.parts.table;
  return element(
    "header",
    {},
    element("h1", {}, settings.title),
    settings.subtitle ? element("p", { class: "muted" }, settings.subtitle) : "",
    coarsened
      ? element(
        "p",
        { id: "notice", role: "note" },
        `Coarsened from level ${coarsened.from} to ${level} to fit in ` +
          `${formatBytes(coarsened.maxBytes)}. The figures are those of block.coarsen(${level}). ` +
          "For finer cells, give explore fewer columns or a larger maxBytes.",
      )
      : "",
  );
}

export class Panel {
  readonly root: HTMLElement;
  readonly #payload: Payload;
  readonly #name = element("h2", { id: "name" });
  readonly #counts = element("div", { id: "counts" });
  readonly #meaning = element("p", { id: "meaning", class: "muted" });
  readonly #figures = element("table", { id: "figures" });
  readonly #properties = element("table");
  readonly #details = element(
    "details",
    {},
    element("summary", {}, "Properties"),
    this.#properties,
  );
  readonly #copied = element("textarea", {
    readonly: "",
    hidden: "",
    "aria-label": "Text to copy",
  });
  readonly #list: HTMLSelectElement;
  readonly #modes: HTMLButtonElement[];
  readonly #copies: HTMLButtonElement[];

  constructor(payload: Payload, actions: PanelActions) {
    this.#payload = payload;
    const sorted = payload.regions.map(({ name }, index) => ({ name, index }))
      .sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
    this.#list = dropDown(
      "Region",
      ["Choose a region…", ...sorted.map(({ name }) => name)],
      (k) => actions.chooseRegion(sorted[k - 1]?.index),
    );
    [...this.#list.options].forEach((option, k) => option.value = `${sorted[k - 1]?.index}`);
    this.#list.hidden = sorted.length === 0;
    this.#modes = PAGE_MODES.map((mode) =>
      button(`mode: "${mode}"`, () => actions.setMode(mode), mode)
    );
    const copier = (what: "shape" | "call", label: string, title: string): HTMLButtonElement => {
      const made = button(title, async () => {
        if (await this.#copy(actions.text(what))) made.textContent = "Copied ✓";
        setTimeout(() => made.textContent = label, 1200);
      }, label);
      return made;
    };
    this.#copies = [
      copier("shape", "Copy GeoJSON", "Copy the shape"),
      copier("call", "Copy as code", "Copy the call of block.select that gives these figures"),
    ];
    this.root = element(
      "aside",
      {},
      element(
        "div",
        { id: "scroll" },
        heading(payload),
        this.#list,
        element("section", {}, this.#name, this.#counts),
        element(
          "section",
          {},
          element("div", { id: "modes", role: "group", "aria-label": "Mode" }, ...this.#modes),
          this.#meaning,
        ),
        this.#figures,
        this.#details,
        payload.settings.caption ? element("p", { id: "caption" }, payload.settings.caption) : "",
      ),
      element("footer", {}, this.#copied, element("div", { class: "row" }, ...this.#copies)),
    );
  }

  show({ name, mode, fields, row, shaped, region }: Answer): void {
    const { block, regions } = this.#payload;
    this.#name.textContent = name;
    this.#list.value = `${region}`;
    this.#modes.forEach((made, k) => made.ariaPressed = `${PAGE_MODES[k] === mode}`);
    this.#meaning.textContent = MEANINGS[mode]!(formatMetres(maxDiagonal(block.parts.table.level)));
    for (const made of this.#copies) made.disabled = !shaped;
    this.#copied.hidden = true;

    const properties = Object.entries(regions[region ?? -1]?.properties ?? {});
    this.#details.hidden = properties.length === 0;
    this.#properties.replaceChildren(
      ...properties.map(([key, value]) =>
        line([key], typeof value === "string" ? value : JSON.stringify(value))
      ),
    );
    if (row instanceof Error) {
      this.#counts.replaceChildren(element("p", { role: "alert" }, row.message));
      return this.#figures.replaceChildren();
    }
    const percent = (row.count / (block.size || 1))
      .toLocaleString("en-US", { style: "percent", maximumSignificantDigits: 3 });
    const unit = row.count === 1 ? " point" : " points";
    this.#counts.replaceChildren(
      element(
        "div",
        { id: "count", title: `of ${formatCount(block.size)}` },
        figure(row, "count"),
        muted(shaped ? `${unit} · ${percent}` : unit),
      ),
      bounds(row),
    );
    this.#figures.replaceChildren(
      ...fields.map((field) =>
        line([field.column.name, " ", muted(field.fn)], figure(row, field.name, field))
      ),
    );
  }

  /** Where the clipboard is out of reach, the text is left selected for the reader to copy. */
  async #copy(text: string): Promise<boolean> {
    try {
      await navigator.clipboard.writeText(text);
      return true;
    } catch {
      Object.assign(this.#copied, { value: text, hidden: false }).select();
      return this.#copied.hidden = document.execCommand("copy");
    }
  }
}
