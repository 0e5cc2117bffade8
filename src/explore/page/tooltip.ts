// The values under the pointer.
import { element, muted } from "./dom.ts";
import { valueFormat } from "./format.ts";
import type { Heat } from "./heat.ts";

/** Pixels from the pointer. */
const OFFSET = 14;

export class Tooltip {
  readonly root: HTMLElement = element("div", { id: "tip", class: "card", hidden: "" });

  /** Shows the cell at a position, and the name of the region there, beside a pixel of the map. */
  show(heat: Heat, [lng, lat]: number[], region: string | undefined, [x, y]: number[]): void {
    const { root } = this, cell = heat.cellAt(lng, lat), { field } = heat.drawn;
    const line = (value: string, label = ""): HTMLElement =>
      element("div", {}, element("b", {}, value), muted(label));
    root.hidden = !cell && region === undefined;
    root.replaceChildren(
      region === undefined ? "" : element("div", {}, region),
      cell && field
        ? line(valueFormat(field)(cell.value), ` ${field.column.name} ${field.fn}`)
        : "",
      cell
        ? line(valueFormat()(cell.count), ` point${cell.count === 1 ? "" : "s"} in this cell`)
        : "",
    );
    const { clientWidth, clientHeight } = root.parentElement!;
    const place = (at: number, size: number, room: number): number =>
      Math.max(at + OFFSET + size > room ? at - OFFSET - size : at + OFFSET, 0);
    const left = place(x, root.offsetWidth, clientWidth);
    root.style.translate = `${left}px ${place(y, root.offsetHeight, clientHeight)}px`;
  }

  hide(): void {
    this.root.hidden = true;
  }
}
