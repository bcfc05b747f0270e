import type { Controls } from "../../../core/controls.ts";
import type { Slice } from "../../../core/h264/slice_reader.ts";
import { DecoderContext, type DecoderStats } from "../../decode/context.ts";
import { checkOptions } from "../../decode/option_rules.ts";
import type { Frame } from "../../frame/frame.ts";
import { LazyStage } from "../../stage/lazy_stage.ts";
import {
  DECODER_RULES,
  type FrameStreamOptions,
} from "../../decode/options.ts";
import { StageStream } from "../../stage/stage_stream.ts";

/**
 * Decodes the slices of a `SliceStream` to frames in display order.
 *
 * @example Decode only the pictures that others refer to
 * ```ts
 * import assert from "node:assert/strict";
 * import { FrameStream, NalStream, type Slice, SliceStream } from "@framepipe/decoder";
 *
 * const references = new TransformStream<Slice, Slice>({
 *   transform(slice, controller) {
 *     if (slice.nal.refIdc > 0) controller.enqueue(slice);
 *   },
 * });
 * const frames = (await Deno.open("fixtures/demo.264")).readable
 *   .pipeThrough(new NalStream())
 *   .pipeThrough(new SliceStream())
 *   .pipeThrough(references)
 *   .pipeThrough(new FrameStream());
 * for await (const frame of frames) {
 *   assert(!frame.concealed);
 *   frame.close();
 * }
 * ```
 */
export class FrameStream extends StageStream<Slice, Frame> {
  readonly #context: DecoderContext;

  /** Makes the stream. Nothing is loaded before its first frame is read. */
  constructor(options: FrameStreamOptions = {}) {
    const context = new DecoderContext(checkOptions(options, DECODER_RULES));
    const stage = new LazyStage<Slice, Frame>(async () =>
      (await import("./frame_stage.ts")).openFrameStage(context)
    );
    super(stage, "objects", { borrow: context.options.borrow });
    this.#context = context;
  }

  /** Counters of what has been done so far. */
  get stats(): DecoderStats {
    return this.#context.stats;
  }

  /** Changes controls, from the next picture that is begun. */
  update(controls: Controls): void {
    this.#context.update(controls);
  }
}
