import { DEFAULT_CODEC } from "../../core/codecs.ts";
import { Recogniser } from "../../core/recognise.ts";
import type { Format } from "../../core/signatures.ts";
import { LazyStage } from "../stage/lazy_stage.ts";
import type { Stage } from "../stage/stage_stream.ts";
import type { DecoderOptions } from "./options.ts";

/** A stage that looks at its first bytes, and then `open`s the one for their format. */
export function byFormat<O extends object>(
  { codec, description }: Pick<DecoderOptions, "codec" | "description">,
  open: (format: Format) => Promise<Stage<Uint8Array, O>>,
): Stage<Uint8Array, O> {
  const recogniser = new Recogniser(codec);
  return new LazyStage<Uint8Array, O>((chunk) => {
    if (description) {
      return open({ kind: "raw", codec: codec ?? DEFAULT_CODEC });
    }
    if (chunk) recogniser.push(chunk);
    return chunk && !recogniser.decided ? undefined : open(recogniser.format());
  });
}
