import type { Controls } from "../../core/controls.ts";
import { JoinedSniffer } from "../../core/joined_formats.ts";
import { openDecoder } from "../codecs/kits.ts";
import { type DecoderStats, Panel } from "./controls.ts";
import type { Frame } from "../frame/frame.ts";
import { LazyStage } from "../stage/lazy_stage.ts";
import type { CaptureOptions, DecoderOptions } from "./options.ts";
import { StageStream } from "../stage/stage_stream.ts";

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
  readonly #panel: Panel;

  /** Makes the stream. Nothing is loaded before its first frame is read. */
  constructor(options: DecoderOptions & CaptureOptions = {}) {
    const panel = new Panel(options);
    const sniffer = new JoinedSniffer();
    const stage = new LazyStage<Uint8Array, Frame>((chunk) => {
      if (panel.options.description) {
        return openDecoder("h264", panel.options, panel.counters);
      }
      if (chunk) sniffer.push(chunk);
      if (sniffer.isCapture) {
        return import("../rtp/capture_stage.ts")
          .then(({ decodeCapture }) => decodeCapture(panel, options.rtp));
      }
      if (chunk && !sniffer.decided) return undefined;
      const container = sniffer.container();
      if (container) {
        return import("../input/stage.ts")
          .then(({ ContainerStage }) => new ContainerStage(container, panel));
      }
      return openDecoder(sniffer.verdict(), panel.options, panel.counters);
    });
    super(stage, "bytes");
    this.#panel = panel;
  }

  /** Counters of what has been done so far. */
  get stats(): DecoderStats {
    return this.#panel.stats;
  }

  /** Changes controls, from the next picture that is begun. */
  update(controls: Controls): void {
    this.#panel.update(controls);
  }
}
