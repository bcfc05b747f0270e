/** The JPEG module. `tables.ts` and `variant.ts` exist only during the build. @module */
export { applyBlack, ycckToCmyk } from "./cmyk.ts";
export { decodeInterval } from "./interval.ts";
export { reconstructRecords } from "./reconstruct.ts";
export {
  blendRows,
  doubleRow,
  doubleRowAlone,
  repeatSamples,
} from "./upsample.ts";
