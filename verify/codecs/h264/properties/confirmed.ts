/** The generated streams whose pixels are kept, with a `Witness` for each frame. @module */
import { type ConfirmedFile, digestsOf } from "../../h26x/confirmed.ts";
import { recipeOf } from "../generate/recipe.ts";
import { buildStream } from "../generate/stream.ts";
import { decodeStream } from "./decode.ts";

export const CONFIRMED: ConfirmedFile = {
  url: new URL("confirmed.txt", import.meta.url),
  seeds: 1000,
  legend:
    "for each frame its witness: F for FFmpeg 5.1, J for JM 19.0, - for none",
  command: "deno task verify h264-peer --jm PROGRAM --record",
  async decode(seed) {
    const stream = buildStream(recipeOf(seed));
    const frames = await decodeStream(stream, "packed");
    return digestsOf(seed, stream.bytes, frames.map(({ md5 }) => md5));
  },
};
