export { orient2d, orient3d } from "npm:robust-predicates@3.0.3";
export { wktToGeoJSON } from "npm:betterknown@1.2.0";
