// Coordinate systems, through proj4.
import { show } from "../check.ts";
import { loadEpsg, loadProj4 } from "./deps.ts";

/** An EPSG code, a PROJ string, WKT or PROJJSON. */
export type Crs = string | number | Record<string, unknown>;

export interface Projection {
  /** Whether its own coordinates are angles. */
  isGeographic: boolean;
  /** To WGS 84 degrees; NaN for a place that the system cannot express. */
  toDegrees(x: number, y: number): [number, number];
}

/**
 * Datums that need a grid file, or whose Esri name proj4 does not know, by the EPSG code under
 * which proj4 has a shift that is good to a few metres.
 */
const DATUMS: [RegExp, number][] = [
  [/deutsches.?hauptdreiecksnetz|dhdn/i, 4314],
  [/north.american.(datum.)?1927|nad27/i, 4267],
  [/european.(datum.)?1950/i, 4230],
  [/tokyo/i, 4301],
  [/ordnance.survey.of.great.britain|osgb/i, 4277],
];
// proj4's datum types: three parameters, seven, a grid, WGS 84 itself, none.
const [GRID, NO_DATUM] = [3, 5];

function epsgCode(crs: Crs): number | undefined {
  if (typeof crs === "number") return crs;
  if (typeof crs === "object") {
    const id = crs.id as { authority?: string; code?: unknown } | undefined;
    return id && epsgCode(`${id.authority}:${id.code}`);
  }
  if (/^(wgs ?84|((urn|http).*|ogc:|ogc:1.3:)?crs:?84h?)$/i.test(crs)) return 4326;
  if (/^(esri:|epsg:)?(102100|900913)$/i.test(crs)) return 3857;
  const code = /^(?:\+init=|urn:\S*?|https?:\S*?)?(?:epsg(?:\W\S*)?\W|srid[:=])?(\d+)$/i.exec(crs)
    ?.[1];
  return code === undefined ? undefined : Number(code);
}

async function create(crs: Crs): Promise<Projection | undefined> {
  const code = epsgCode(crs);
  if (code === 4326 || code === 4979) return undefined;
  const proj4 = await loadProj4();
  const cure = 'Pass crs as an EPSG code such as 2263, as a PROJ string ("+proj=...") or as WKT.';
  let definition = crs, datumText = typeof crs === "object" ? JSON.stringify(crs) : String(crs);
  if (code !== undefined && proj4.defs(`EPSG:${code}`)) definition = `EPSG:${code}`;
  else if (code !== undefined) {
    const entry = (await loadEpsg() as Record<number, { proj4?: string; wkt?: string }>)[code];
    if (entry?.proj4) [definition, datumText] = [entry.proj4, entry.wkt ?? ""];
    else if (typeof crs !== "object") {
      throw new RangeError(`Unknown coordinate system EPSG:${code}. ${cure}`);
    }
  }
  let source;
  try {
    source = new proj4.Proj(definition as string) as InstanceType<typeof proj4.Proj> & {
      a: number;
      b: number;
      datum: { datum_type: number };
    };
  } catch (cause) {
    throw new RangeError(
      `The coordinate system ${show(crs)} is unknown or not supported. ${cure}`,
      { cause },
    );
  }
  // Datums on a sphere or on GRS 80 are within two metres of WGS 84. Others are hundreds away.
  const isModern = source.a === source.b || Math.abs(source.a - 6378137) < 0.01;
  if (source.datum.datum_type === GRID || (source.datum.datum_type === NO_DATUM && !isModern)) {
    const base = DATUMS.find(([name]) => name.test(datumText))?.[1] ??
      /AUTHORITY\["EPSG","(4\d{3})"\]\](?:,PROJECTION|$)/.exec(datumText)?.[1];
    const shift = isModern ? "+towgs84=0,0,0" : `+datum=EPSG_${base}`;
    const { datum } = new proj4.Proj(
      `+proj=longlat +a=${source.a} +b=${source.b} ${shift}`,
    ) as typeof source;
    if (datum.datum_type === NO_DATUM) {
      throw new RangeError(
        `No shift to WGS 84 is known for the datum of ${
          show(crs)
        }, and without one positions may be ` +
          "hundreds of metres off. Pass crs as its EPSG code, or as a PROJ string with +towgs84.",
      );
    }
    source.datum = datum;
  }
  const { forward } = proj4(source, proj4.WGS84);
  return {
    isGeographic: source.names.includes("longlat"),
    toDegrees(x, y) {
      if (!Number.isFinite(x + y)) return [NaN, NaN];
      try {
        const point = forward({ x, y });
        return [point.x, point.y];
      } catch {
        return [NaN, NaN];
      }
    },
  };
}

const known = new Map<string, Projection | undefined>();

/** The way from `crs` to WGS 84 degrees, or nothing if they are the same. x always comes first. */
export async function projectionOf(crs: Crs | undefined): Promise<Projection | undefined> {
  if (crs === undefined) return undefined;
  const key = JSON.stringify(crs);
  if (!known.has(key)) known.set(key, await create(typeof crs === "string" ? crs.trim() : crs));
  return known.get(key);
}

/** Tells whether coordinates that are said to be projected are in fact degrees. */
export class DegreeWatch {
  #small = 0;
  #large = 0;

  see(x: number, y: number): void {
    if (Math.abs(x) > 180 || Math.abs(y) > 90) this.#large++;
    else if (x % 1 || y % 1) this.#small++;
  }

  /** Projecting degrees would put everything, unnoticed, within metres of the system's origin. */
  check(projection: Projection, crs: Crs | undefined): void {
    if (!projection.isGeographic && this.#small > 0 && this.#large === 0) {
      throw new RangeError(
        `The coordinates look like degrees, but their coordinate system ${
          show(crs)
        } is projected. ` +
          "If they are longitudes and latitudes, pass crs: 4326.",
      );
    }
  }
}
