import type { Nal } from "../../../core/h264/nal.ts";
import type { Slice } from "../../../core/h264/slice_reader.ts";
import { checkOptions } from "../../decode/option_rules.ts";
import { LazyStage } from "../../stage/lazy_stage.ts";
import {
  DECODER_RULES,
  type SliceStreamOptions,
} from "../../decode/options.ts";
import { StageStream } from "../../stage/stage_stream.ts";

/**
 * Turns NAL units into slices. It keeps the parameter sets, parses each slice's
 * header, joins data partitions, and drops the units of other layers and views.
 *
 * @example Find the type of the first slice
 * ```ts
 * import assert from "node:assert/strict";
 * import { NalStream, SliceStream } from "@framepipe/decoder";
 *
 * const file = await Deno.open("fixtures/demo.264");
 * const slices = file.readable
 *   .pipeThrough(new NalStream())
 *   .pipeThrough(new SliceStream());
 * const [first] = await Array.fromAsync(slices);
 * assert.equal(first.type, "I");
 * ```
 */
export class SliceStream extends StageStream<Nal, Slice> {
  /** Makes the stream. */
  constructor(options: SliceStreamOptions = {}) {
    checkOptions(options, DECODER_RULES);
    const stage = new LazyStage<Nal, Slice>(async () =>
      new (await import("./slice_stage.ts")).SliceStage(options)
    );
    super(stage, "objects");
  }
}
