// The drawing tools, their keys, and a line that says what to do next.
import { button, element, icon, setText } from "./dom.ts";
import type { Sketch, Tool } from "./sketch.ts";

const DRAWING = {
  polygon: "Click to add corners. Click the first, or double-click, to finish. Esc cancels.",
  box: "Drag across the map. Esc cancels.",
};
const EDITING = {
  polygon: "Drag a corner, a midpoint or the whole shape. Double-click a corner to remove it.",
  box: "Drag a corner or the whole box.",
};

export class Toolbar {
  readonly root: HTMLElement;
  readonly #sketch: Sketch;
  readonly #idle: string;
  readonly #hint = element("div", { id: "hint" });
  readonly #tools: Record<Tool, HTMLButtonElement>;
  readonly #clear: HTMLButtonElement;

  /** `clear` drops the chosen region, or else the drawn shape. */
  constructor(sketch: Sketch, hasRegions: boolean, clear: () => void) {
    this.#sketch = sketch;
    this.#idle = `Draw a polygon or a box${hasRegions ? ", or click a region" : ""}.`;
    const tool = (name: Tool, label: string): HTMLButtonElement => {
      const toggle = (): void => sketch.use(sketch.tool === name ? undefined : name);
      return button(`Draw a ${name}`, toggle, icon(name), label);
    };
    this.#tools = { polygon: tool("polygon", "Polygon"), box: tool("box", "Box") };
    this.#clear = button("Clear the shape (Delete)", clear, icon("clear"), "Clear");
    const buttons = [...Object.values(this.#tools), this.#clear];
    const card = element("div", { id: "tools", class: "card" }, ...buttons);
    this.root = element("div", {}, card, this.#hint);

    document.addEventListener("keydown", ({ key, target }) => {
      if ((target as Element).matches("select, textarea")) return;
      if (key === "Escape" && sketch.tool) sketch.use(undefined);
      else if (key === "Enter" && !(target instanceof HTMLButtonElement)) sketch.finish();
      else if (key === "Backspace" || key === "Delete") sketch.tool ? sketch.undoVertex() : clear();
    });
  }

  show(regionChosen: boolean): void {
    const { tool, kind, vertices } = this.#sketch, drawn = vertices.length > 0;
    for (const [name, made] of Object.entries(this.#tools)) made.ariaPressed = `${name === tool}`;
    this.#clear.disabled = !drawn && !regionChosen;
    this.#hint.hidden = regionChosen;
    setText(this.#hint, tool ? DRAWING[tool] : drawn ? EDITING[kind] : this.#idle);
  }
}
