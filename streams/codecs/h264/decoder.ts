import { type Limits, limitsOf } from "../../../core/limits.ts";
import { Panel } from "../../decode/controls.ts";
import { Decoder } from "../../decode/decoder.ts";
import type { DecoderOptions } from "../../decode/options.ts";

/**
 * Decodes H.264 synchronously: `push` queues bytes, and `next` does the work.
 *
 * @example Decode a file
 * ```ts
 * import assert from "node:assert/strict";
 * import { H264Decoder } from "@framepipe/decoder";
 *
 * const decoder = await H264Decoder.create();
 * decoder.push(await Deno.readFile("fixtures/demo.264"));
 * decoder.flush();
 * for (let result; (result = decoder.next()) !== "needs-input";) {
 *   if (result === "pending") {
 *     await decoder.wait();
 *     continue;
 *   }
 *   assert.equal(result.format, "I420");
 *   result.close();
 * }
 * decoder.dispose();
 * ```
 */
export class H264Decoder extends Decoder {
  /**
   * Loads the codec, and makes a decoder.
   *
   * @throws {DecodeError} If `options.description` is not an avcC record.
   */
  static async create(options: DecoderOptions = {}): Promise<H264Decoder> {
    const panel = new Panel(options);
    const [{ openByteDecoder }, { describe }] = await Promise.all([
      import("./byte_decoder.ts"),
      import("./probe_stage.ts"),
    ]);
    const decoder = await openByteDecoder(panel.options, panel.counters);
    return new H264Decoder(
      decoder,
      panel,
      () => decoder.sps && describe(decoder.sps, panel.options),
    );
  }

  /**
   * The most bytes that a decoder with these limits ever holds, whatever its
   * input. For the plan of one stream, see {@linkcode probe}.
   */
  static async planMemory(limits: Limits = {}): Promise<number> {
    return (await import("./budget.ts")).memoryWithin(limitsOf(limits));
  }
}
