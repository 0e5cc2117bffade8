// What all maps share: the frame, outlines, a scale bar, and the band with the legend and notes.
import type { Bounds } from "../cells/geometry.ts";
import { show } from "../check.ts";
import type { DataFrame } from "../deps.ts";
import { membersOf, type Regions } from "../frame/queries.ts";
import { formatMetres } from "../frame/summary.ts";
import { readBounds } from "../region/parse.ts";
import { type Region, resolve } from "../region/prepare.ts";
import type { Figure } from "./figure.ts";
import { LEGEND_HEIGHT } from "./legend.ts";
import { type FigureOptions, PAD, type Page } from "./page.ts";
import { shapeMark } from "./path.ts";
import { boxPoints, cameraFor, DEGREE, metresPerPixel, projectionFor } from "./projection.ts";
import { niceStep } from "./scale.ts";
import { graticule, type Line, outlineOf } from "./shapes.ts";
import { clipText, drawPlot, markupMark, tag, text, textWidth } from "./svg.ts";
import type { Camera } from "./tiles.ts";

/** The options of every map. */
export interface MapOptions extends FigureOptions {
  /** Zooms to `[west, south, east, north]`. West is greater than east across the antimeridian. */
  bounds?: readonly number[];
  /** Regions to outline on top. */
  regions?: Regions | Region;
  /** Plot's projection, such as `"albers-usa"`. By default it suits the view. */
  projection?: string | object;
  /** `false` leaves out the scale bar, which maps of up to 3,000 km have. */
  scaleBar?: boolean;
}

export const MAP_OPTIONS: readonly string[] = ["bounds", "regions", "projection", "scaleBar"];

/** The box that a map shows unless told otherwise, and perhaps the very points to fit in. */
export interface View {
  bounds: Bounds;
  points?: Line;
}

/** What a map says and shows. */
export interface MapContent {
  marks: unknown[];
  /** The legend's markup for a width. */
  legend(width: number): string;
  /** At most two short lines. */
  notes: string[];
  summary: string;
  data(): DataFrame;
}

/** From this width, the notes are beside the legend and not under it. */
const WIDE = 680;

/** The flattest and the tallest that a map is made, as height over width. */
const FLAT = 0.45, TALL = 0.85;

function readView(given: unknown): View {
  let bounds: Bounds;
  try {
    bounds = readBounds(given);
  } catch (error) {
    throw new RangeError(`Cannot use bounds: ${(error as Error).message}.`);
  }
  const [west, south, east, north] = bounds;
  if (west === east || south === north) {
    throw new RangeError(`bounds must have a width and a height; got ${show(given)}.`);
  }
  return { bounds: [west, south, east < west ? east + 360 : east, north] };
}

/** A map under way. Its frame is settled first, since what is drawn depends on the pixels. */
export class MapFrame {
  readonly camera: Camera;
  /** Of a pixel in the middle of the frame. */
  readonly metres: number;
  /** The degrees over which an edge looks straight. */
  readonly step: number;
  /** Where the frame is within Plot's drawing. */
  readonly left: number;
  readonly top: number;
  readonly #page: Page;
  readonly #options: MapOptions;
  readonly #projection: object;
  readonly #height: number;
  readonly #band: number;
  readonly #legend: boolean;

  /** `notes` is the number of lines to leave room for. */
  constructor(page: Page, options: MapOptions, usual: () => View, legend: boolean, notes: number) {
    const { bounds, points = boxPoints(bounds) } = options.bounds === undefined
      ? usual()
      : readView(options.bounds);
    this.#page = page;
    this.#options = options;
    this.#legend = legend;
    this.#projection = projectionFor(bounds, points, options.projection);
    this.#band = legend && page.width >= WIDE
      ? LEGEND_HEIGHT + 4
      : (legend ? LEGEND_HEIGHT : 4) + 15 * notes + 6;

    const { margin = 0, marginTop = margin, marginLeft = margin } = options;
    const { marginRight = margin, marginBottom = margin } = options;
    const width = Math.round(page.width - marginLeft - marginRight);
    if (width < 40) throw new RangeError("The margins leave no room. Give a greater width.");
    const around = Math.round(marginTop + marginBottom) + this.#band;
    const shape = options.height === undefined ? this.#shape(points) : 0;
    const body = page.bodyHeight(width * shape + around, 40 + around);
    const insets = Object.entries(page.plotOptions).filter(([name]) => name.startsWith("inset"));
    this.camera = cameraFor(this.#projection, width, body - around, Object.fromEntries(insets));
    this.#height = body - this.#band;
    [this.left, this.top] = [marginLeft, marginTop];
    this.metres = metresPerPixel(this.camera) ?? 360 * DEGREE / width;
    this.step = Math.min(1, 12 * this.metres / DEGREE);
  }

  /** Height over width of what is to be shown. */
  #shape(points: Line): number {
    const { project } = cameraFor(this.#projection, 1000, 1000, {});
    const places = points.map(([lng, lat]) => project(lng, lat)).filter((place) => !!place);
    const [wide, tall] = [0, 1].map((axis) =>
      places.reduce((most, place) => Math.max(most, place[axis]), 0) -
      places.reduce((least, place) => Math.min(least, place[axis]), 1000)
    );
    return Math.min(Math.max(tall / wide || TALL, FLAT), TALL);
  }

  #scaleBar(): unknown {
    const { width, height } = this.camera, { background, muted } = this.#page.theme;
    if (this.#options.scaleBar === false || this.metres * width > 3e6) return null;
    const metres = niceStep(this.metres * Math.min(50, width / 8)), length = metres / this.metres;
    const label = formatMetres(metres), x = this.left + PAD, y = this.top + height - 12;
    const plate = { x: x - 6, y: y - 13, width: length + textWidth(label, 11) + 19, height: 19 };
    return markupMark(
      tag("rect", { ...plate, rx: 3, fill: background, "fill-opacity": 0.75 }) +
        tag("path", {
          d: `M${x} ${y - 5.5}v4h${length.toFixed(1)}v-4`,
          fill: "none",
          stroke: muted,
        }) +
        text(label, x + length + 6, y, { fill: muted, "text-anchor": "start" }),
    );
  }

  #outlines(): unknown {
    const { regions } = this.#options, { ink, dark } = this.#page.theme;
    if (regions === undefined) return null;
    const lines = membersOf(regions as Regions).flatMap((member, k) => {
      const outline = outlineOf(resolve(member, {}, k), this.step);
      return outline.type === "MultiLineString" ? outline.coordinates : [];
    });
    // As one path, so that a border which two regions share is no brighter than the others.
    const many = lines.length > 20;
    return shapeMark([{ type: "MultiLineString", coordinates: lines }], {
      ariaLabel: "regions",
      stroke: ink,
      strokeWidth: many ? 0.6 : 1.2,
      strokeOpacity: !many ? 0.8 : dark ? 0.36 : 0.55,
    });
  }

  /** The globe's edge and grid, for maps on which the Earth's curve shows. */
  #globe(): unknown {
    if (this.metres * this.camera.width < 1e7) return null;
    const { faint } = this.#page.theme, coordinates = graticule();
    return [
      shapeMark([{ type: "MultiLineString", coordinates }], { stroke: faint, strokeWidth: 0.6 }),
      shapeMark([{ type: "Sphere" }], { stroke: faint }),
    ];
  }

  /** Draws the map. */
  finish({ marks, legend, notes, summary, data }: MapContent): Figure {
    const page = this.#page, { width, theme } = page, bottom = page.top + this.#height;
    let body = drawPlot(
      {
        margin: 0,
        ...page.plotOptions,
        width,
        height: this.#height,
        projection: this.#projection,
        marks: [this.#globe(), marks, this.#outlines(), this.#options.marks, this.#scaleBar()],
      },
      0,
      page.top,
      theme.background,
    );
    const beside = this.#legend && width >= WIDE, room = width - 2 * PAD;
    if (this.#legend) {
      const taken = beside ? Math.max(0, ...notes.map((note) => textWidth(note, 11) + PAD)) : 0;
      body += tag("g", { transform: `translate(${PAD},${bottom})` }, legend(room - taken));
    }
    notes.forEach((note, k) => {
      const y = bottom + 15 * k + (beside ? 35 : this.#legend ? LEGEND_HEIGHT + 10 : 16);
      body += text(clipText(note, room, 11), beside ? width - PAD : PAD, y, {
        fill: theme.muted,
        "text-anchor": beside ? "end" : undefined,
      });
    });
    return page.finish(body, this.#height + this.#band, [summary, ...notes].join(". "), data);
  }
}
