/** The exports of the H.263 module: see `hw/host/h263/module.ts`. */
import { HEAP_START, STATE_START } from "../../host/h263/layout.ts";
import { openWords, storeInWordOrder } from "../vld/word_reader.ts";
import { ctx } from "./context.ts";

export { conceal, findMacroblock } from "./conceal.ts";
export { deblockPicture } from "./deblock.ts";
export { parseMacroblock } from "./macroblock_layer.ts";
export { reconstructRecord } from "./reconstruct.ts";
export {
  beginSegment,
  bitPosition,
  decodeSegment,
  endSegment,
  seekMacroblock,
} from "./segment.ts";
export { inverseTransform } from "./transform.ts";

/** `info` and `predictors` are zeroed memory, of the sizes in `layout.ts`. */
export function configure(
  mbWidth: i32,
  mbHeight: i32,
  info: usize,
  predictors: usize,
): void {
  memory.fill(STATE_START, 0, HEAP_START - STATE_START);
  const count = mbWidth * mbHeight;
  ctx.mbWidth = mbWidth;
  ctx.mbHeight = mbHeight;
  ctx.mbCount = count;
  ctx.stride = 16 * mbWidth;
  ctx.chromaOffset = 256 * count;
  ctx.vectors = info;
  ctx.status = info + 16 * count;
  ctx.unchanged = info + 17 * count;
  ctx.predictors = predictors;
}

export function beginPicture(
  modes: i32,
  width: i32,
  height: i32,
  target: usize,
  reference: usize,
): void {
  ctx.modes = modes;
  ctx.width = width;
  ctx.height = height;
  ctx.target = target;
  ctx.reference = reference;
  memory.fill(ctx.status, 0, ctx.mbCount);
}

/** Gives the packed path a picture's bytes, which it puts in word order. */
export function openData(data: usize, size: i32): void {
  storeInWordOrder(data, size);
  openWords(data, size);
}
