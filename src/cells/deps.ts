export { s2 } from "npm:s2js@1.44.0";
