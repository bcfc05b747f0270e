import type { Controls } from "../../core/controls.ts";
import type { Format } from "../../core/signatures.ts";
import { openEngine } from "../codecs/plugins.ts";
import type { Frame } from "../frame/frame.ts";
import {
  type CaptureOptions,
  DECODER_RULES,
  type DecoderOptions,
  SOURCE_RULES,
} from "./options.ts";
import { type Stage, StageStream } from "../stage/stage_stream.ts";
import type { SourceOptions } from "../input/sources/source.ts";
import { byFormat } from "./by_format.ts";
import { DecoderContext, type DecoderStats } from "./context.ts";
import { checkOptions } from "./option_rules.ts";

/**
 * Decodes bytes, in chunks of any size, to frames in display order. It tells
 * the format by its content, and loads only that codec.
 *
 * A frame is decoded only when it is read. If the input cannot be decoded, the
 * reader gets the good frames first, and then a `DecodeError`.
 *
 * @example Decode a file
 * ```ts
 * import assert from "node:assert/strict";
 * import { DecodeStream } from "@framepipe/decoder";
 *
 * const file = await Deno.open("fixtures/demo.264");
 * let last = -1;
 * for await (const frame of file.readable.pipeThrough(new DecodeStream())) {
 *   assert(frame.timestamp > last);
 *   last = frame.timestamp;
 *   frame.close();
 * }
 * ```
 */
export class DecodeStream extends StageStream<Uint8Array, Frame> {
  readonly #context: DecoderContext;

  /** Makes the stream. Nothing is loaded before its first frame is read. */
  constructor(options: DecoderOptions & CaptureOptions & SourceOptions = {}) {
    checkOptions(options, { ...DECODER_RULES, ...SOURCE_RULES });
    const context = new DecoderContext(options);
    const { rtp, fetch, timeout } = options;
    const stage = byFormat(
      context.options,
      (format) => decodingStage(format, context, { rtp, fetch, timeout }),
    );
    super(stage, "bytes", options);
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

/** The work of `DecodeStream`, once the format is known. */
export async function decodingStage(
  format: Format,
  context: DecoderContext,
  options: CaptureOptions & SourceOptions,
): Promise<Stage<Uint8Array, Frame>> {
  if (format.kind === "raw") return await openEngine(format.codec, context);
  if (format.kind === "capture") {
    const { decodeCapture } = await import("../rtp/capture_stage.ts");
    return decodeCapture(context, options.rtp);
  }
  const { ContainerStage } = await import("../input/stage.ts");
  return new ContainerStage(format, context, options);
}
