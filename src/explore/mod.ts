export { explore, type Explorer } from "./explore.ts";
export type { ExploreOptions } from "./options.ts";
