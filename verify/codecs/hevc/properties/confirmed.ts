/** The generated streams whose pixels are kept, and whether the reference decoder confirmed them. @module */
import { md5Of } from "../../../harness/bytes.ts";
import { type ConfirmedFile, digestsOf } from "../../h26x/confirmed.ts";
import { recipeOf } from "../generate/recipe.ts";
import { buildStream } from "../generate/stream.ts";
import { decodeValid } from "./decode.ts";

export const CONFIRMED: ConfirmedFile = {
  url: new URL("confirmed.txt", import.meta.url),
  seeds: 700,
  legend: "the witness of its whole output: H for HM 16.19, - for none",
  command: "deno task verify hevc-peer --hm PROGRAM --record",
  async decode(seed) {
    const { bytes } = buildStream(recipeOf(seed));
    const frames = await decodeValid(bytes);
    return digestsOf(seed, bytes, frames.map((samples) => md5Of(samples)));
  },
};
