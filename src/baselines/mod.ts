/**
 * The four indexes that the GeoBlocks paper is measured against, behind one interface.
 *
 * @module
 */
export type { Baseline } from "./baseline.ts";
export { binarySearch, bTree, type CoveringOptions } from "./sorted.ts";
export { phTree } from "./ph_tree.ts";
export { aRTree } from "./ar_tree.ts";
