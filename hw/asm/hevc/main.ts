/** The exports of the HEVC module. `hw/host/hevc/module.ts` declares them. */
export { concealPicture } from "./concealment.ts";
export { beginPicture, configure } from "./picture.ts";
export {
  beginSegment,
  blockAddress,
  decodeSegment,
  endSegment,
  reconstructRecord,
} from "./segment.ts";
