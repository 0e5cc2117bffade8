// Libraries load when a file first needs them, so that a program pays only for its own formats.
export const loadProj4 = async () => (await import("npm:proj4@2.23.0")).default;
export const loadEpsg = async (): Promise<unknown> =>
  (await import("npm:epsg-index@2.0.0/all.json", { with: { type: "json" } })).default;
export const loadEsriProjected = async (): Promise<unknown> =>
  (await import("npm:@esri/proj-codes@3.7.0/pe_list_projcs.json", { with: { type: "json" } }))
    .default;
export const loadEsriGeographic = async (): Promise<unknown> =>
  (await import("npm:@esri/proj-codes@3.7.0/pe_list_geogcs.json", { with: { type: "json" } }))
    .default;
export const loadTopojson = () => import("npm:topojson-client@3.1.0");
export const loadShapefile = () => import("npm:shapefile@0.6.6");
export const loadZip = () => import("npm:yauzl@3.4.0");
export const loadWkt = () => import("npm:betterknown@1.2.0");
export const loadWkb = async () => (await import("npm:wkx@0.5.0")).default;
export const loadWat = async () => (await import("npm:watr@5.13.8/compile")).default;
export const loadArrow = () => import("npm:@uwdata/flechette@2.8.1");
// The version that hyparquet-writer depends on, so that both agree on the footer's shape.
export const loadParquet = () => import("npm:hyparquet@1.31.5");
export const loadParquetFooterWriter = async () => ({
  ...await import("npm:hyparquet-writer@0.17.0/src/bytewriter.js"),
  ...await import("npm:hyparquet-writer@0.17.0/src/metadata.js"),
});
export type { FileMetaData, RowGroup } from "npm:hyparquet@1.31.5";
