import type { DecodeEvent } from "../../core/events.ts";
import { checkOptions, inRange, ofType } from "../decode/option_rules.ts";
import { type MediaPacket, Recorder } from "./recorder.ts";

/** Options for {@linkcode Mp4Stream}. */
export interface Mp4Options {
  /** Ends the file after so many seconds, and cancels the input. */
  readonly duration?: number;
  /** Hears of packets that the input has lost, and of what is left out. */
  readonly onEvent?: (event: DecodeEvent) => void;
}

/**
 * Copies video and sound into fragmented MP4, from the first key frame on. The
 * first chunk is the header and each further one a fragment, so the bytes up to
 * any chunk are a file that plays. If the input fails, its error follows the last
 * fragment.
 *
 * @example Copy a video
 * ```ts
 * import assert from "node:assert/strict";
 * import { probe, readPackets } from "@framepipe/decoder";
 * import { Mp4Stream } from "@framepipe/decoder/record";
 *
 * const mp4 = readPackets("fixtures/camera.pcap").pipeThrough(new Mp4Stream());
 * assert.equal((await probe(mp4)).container, "mp4");
 * ```
 */
export class Mp4Stream {
  /** Takes the packets. */
  readonly writable: WritableStream<MediaPacket>;
  /** Gives the file. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;

  /** Makes the stream. */
  constructor(options: Mp4Options = {}) {
    checkOptions(options, {
      duration: inRange(0.001),
      onEvent: ofType("function"),
    });
    const { readable, writable } = new TransformStream<
      MediaPacket,
      MediaPacket
    >();
    const reader = readable.getReader();
    const chunks: Uint8Array<ArrayBuffer>[] = [];
    const { duration = Infinity, onEvent } = options;
    const recorder = new Recorder(
      (bytes) => chunks.push(bytes),
      1e6 * duration,
      onEvent,
    );
    let end: { readonly error?: unknown } | undefined;
    const step = async (): Promise<void> => {
      try {
        const { value } = await reader.read();
        if (value) await recorder.push(value);
        if (value && !recorder.done) return;
        end = {};
      } catch (error) {
        end = { error };
      }
      await reader.cancel(end.error).catch(() => {});
      await recorder.finish().catch((error) => end = { error, ...end });
    };
    this.writable = writable;
    this.readable = new ReadableStream({
      async pull(controller): Promise<void> {
        while (chunks.length === 0 && !end) await step();
        if (chunks.length > 0) return controller.enqueue(chunks.shift()!);
        if ("error" in end!) throw end.error;
        controller.close();
      },
      cancel: (reason) => reader.cancel(reason),
    }, { highWaterMark: 0 });
  }
}
