// How `Points` and `GeoBlock` show themselves in a console and in Jupyter.

/** A title and labelled lines of plain text. */
export interface Summary {
  title: string;
  lines: [string, string][];
}

/** Makes text safe inside HTML or SVG, in content and in quoted attributes. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A count with thousands separators. */
export function formatCount(count: number): string {
  return count.toLocaleString("en-US");
}

/** A size in the unit that suits it. */
export function formatBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 3);
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${["B", "kB", "MB", "GB"][power]}`;
}

/** A distance in the unit that suits it. */
export function formatMetres(metres: number, digits = 3): string {
  const [value, unit] = metres >= 1000
    ? [metres / 1000, "km"]
    : metres >= 1
    ? [metres, "m"]
    : [metres * 100, "cm"];
  return `${formatCount(Number(value.toPrecision(digits)))} ${unit}`;
}

/** The summary for `console.log`. */
export function summaryText({ title, lines }: Summary): string {
  const width = Math.max(...lines.map(([label]) => label.length));
  return [title, ...lines.map(([label, text]) => `  ${label.padEnd(width)}  ${text}`)].join("\n");
}

/** The summary for Jupyter. It sets no colours, so it follows the theme. */
export function summaryBundle(summary: Summary): Record<string, string> {
  const cell = (tag: string, text: string): string =>
    `<${tag} style="text-align:left;vertical-align:top">${escapeMarkup(text)}</${tag}>`;
  const rows = summary.lines.map(([label, text]) =>
    `<tr>${cell("th", label)}${cell("td", text)}</tr>`
  );
  return {
    "text/plain": summaryText(summary),
    "text/html": `<div><strong>${
      escapeMarkup(summary.title)
    }</strong><table style="margin-left:0;table-layout:auto">${rows.join("")}</table></div>`,
  };
}
