import type { Nal } from "../../../core/h264/nal.ts";
import { H264_NALS } from "../../../core/h264/nal_syntax.ts";
import { checkOptions } from "../../decode/option_rules.ts";
import { DECODER_RULES, type NalStreamOptions } from "../../decode/options.ts";
import { workOfBytes } from "../../stage/pacer.ts";
import { type Stage, StageStream } from "../../stage/stage_stream.ts";
import { UnitInput } from "../h26x/unit_input.ts";

/**
 * Splits H.264 bytes, in chunks of any size, into NAL units that own their
 * bytes. With a `description`, its parameter sets come first.
 *
 * @example List the units' types
 * ```ts
 * import assert from "node:assert/strict";
 * import { NalStream } from "@framepipe/decoder";
 *
 * const bytes = Uint8Array.of(0, 0, 0, 1, 0x09, 0xf0, 0, 0, 1, 0x65, 0x88);
 * const nals = ReadableStream.from([bytes]).pipeThrough(new NalStream());
 * assert.deepEqual(await Array.fromAsync(nals, (nal) => nal.type), [9, 5]);
 * ```
 */
export class NalStream extends StageStream<Uint8Array, Nal> {
  /**
   * Makes the stream.
   *
   * @throws {DecodeError} If `options.description` is not an avcC record.
   */
  constructor(options: NalStreamOptions = {}) {
    super(createNalStage(checkOptions(options, DECODER_RULES)), "bytes");
  }
}

function createNalStage(options: NalStreamOptions): Stage<Uint8Array, Nal> {
  const reader = new UnitInput(H264_NALS, options);
  const stage = {
    work: 0,
    push: (bytes: Uint8Array): void =>
      reader.push(bytes, undefined, options.noDelay ? "unit" : undefined),
    flush: (): void => reader.end(),
    next(): Nal | "needs-input" | "pending" {
      const nal = reader.next();
      if (nal === "unit") return "pending";
      const refusal = reader.takeRefusal();
      if (refusal) throw refusal;
      if (typeof nal === "string") return "needs-input";
      stage.work += workOfBytes(nal.data.length);
      return { ...nal, data: nal.data.slice() };
    },
    dispose: (): void => reader.reset(),
  };
  return stage;
}
