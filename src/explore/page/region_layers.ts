// The outlines of the user's regions, and which of them is under the pointer.
import { wrapLongitude } from "../../cells/geometry.ts";
import { polygonsOf } from "../../plot/shapes.ts";
import { resolve, type Resolved } from "../../region/prepare.ts";
import type { PageRegion } from "../pack_regions.ts";
import { regionValue } from "../shapes.ts";
import {
  Feature,
  Fill,
  MultiPolygon,
  type OlMap,
  Stroke,
  Style,
  VectorImageLayer,
  VectorLayer,
  VectorSource,
} from "./deps.ts";
import { projectRing } from "./mercator.ts";
import type { Theme } from "./theme.ts";

function toGeometry(region: Resolved): MultiPolygon {
  return new MultiPolygon(polygonsOf(region).map((rings) => rings.map(projectRing)));
}

/** The look of the shape whose figures are shown. A casing keeps it clear on any colour. */
export function selectedStyle({ colours }: Theme): Style[] {
  return [
    new Style({
      fill: new Fill({ color: colours.tint }),
      stroke: new Stroke({ color: colours.card, width: 4.5 }),
    }),
    new Style({ stroke: new Stroke({ color: colours.accent, width: 2.25 }) }),
  ];
}

export class RegionLayers {
  /** Each region, ready to be queried. */
  readonly resolved: Resolved[];
  readonly #map: OlMap;
  readonly #geometries: MultiPolygon[];
  readonly #outlines: VectorImageLayer;
  readonly #hovered = new Feature();
  readonly #selected = new Feature();

  constructor(map: OlMap, regions: readonly PageRegion[]) {
    this.#map = map;
    this.resolved = regions.map((region) => resolve(regionValue(region), {}));
    this.#geometries = this.resolved.map(toGeometry);
    const features = this.#geometries.map((geometry) => new Feature(geometry));
    // As an image, the outlines are not drawn again for each step of a drag.
    this.#outlines = new VectorImageLayer({
      source: new VectorSource({ features }),
      imageRatio: 1.25,
    });
    map.addLayer(this.#outlines);
    const marked = new VectorSource({ features: [this.#hovered, this.#selected] });
    map.addLayer(new VectorLayer({ source: marked }));
  }

  setTheme(theme: Theme): void {
    const { border, text } = theme.colours;
    this.#outlines.setStyle(new Style({ stroke: new Stroke({ color: border, width: 0.75 }) }));
    this.#hovered.setStyle(new Style({ stroke: new Stroke({ color: text, width: 1.5 }) }));
    this.#selected.setStyle(selectedStyle(theme));
  }

  /** The region at a position; of several, the smallest, which could not be clicked otherwise. */
  at(lng: number, lat: number): number | undefined {
    let best: number | undefined, least = Infinity;
    this.resolved.forEach(({ shape }, index) => {
      const [west, south, east, north] = shape.bounds, area = (east - west) * (north - south);
      if (lat >= south && lat <= north && area < least && shape.contains(wrapLongitude(lng), lat)) {
        [best, least] = [index, area];
      }
    });
    return best;
  }

  hover(index: number | undefined): void {
    const geometry = this.#geometries[index ?? -1];
    if (geometry !== this.#hovered.getGeometry()) this.#hovered.setGeometry(geometry);
  }

  select(index: number | undefined): void {
    const geometry = this.#geometries[index ?? -1];
    if (geometry !== this.#selected.getGeometry()) this.#selected.setGeometry(geometry);
  }

  zoomTo(index: number): void {
    const extent = this.#geometries[index].getExtent();
    const padding = Array(4).fill(Math.min(...this.#map.getSize()!) / 4);
    if (extent[0] <= extent[2]) this.#map.getView().fit(extent, { duration: 300, padding });
  }
}
