import type { Limits } from "../../core/limits.ts";
import type { Packet } from "../../core/process/packet.ts";
import { DecoderContext } from "../decode/context.ts";
import { checkOptions } from "../decode/option_rules.ts";
import {
  type CaptureOptions,
  LIMIT_RULES,
  SOURCE_RULES,
} from "../decode/options.ts";
import type { SourceOptions, VideoSource } from "./sources/source.ts";

/** Options for {@linkcode readPackets}. */
export interface ReadPacketsOptions
  extends Limits, SourceOptions, CaptureOptions {}

/**
 * Reads the coded pictures of a video in decoding order, and decodes none. Times
 * are the container's own: an edit list is not applied. Those of a raw stream,
 * a capture and a playlist count from 0. If the input is cut
 * short, a `DecodeError` follows the last packet.
 *
 * @example Count the key frames
 * ```ts
 * import assert from "node:assert/strict";
 * import { readPackets } from "@framepipe/decoder";
 *
 * const video = await Deno.readFile("fixtures/containers/open-gop.mp4");
 * const packets = await Array.fromAsync(readPackets(video));
 * assert.equal(packets[0].config.codec, "h264");
 * assert(packets.filter((packet) => packet.key).length > 1);
 * ```
 */
export function readPackets(
  source: VideoSource,
  options: ReadPacketsOptions = {},
): ReadableStream<Packet> {
  checkOptions(options, { ...LIMIT_RULES, ...SOURCE_RULES });
  const cancelled = new AbortController();
  const signal = AbortSignal.any(
    [cancelled.signal, options.signal ?? []].flat(),
  );
  const packets = packetsOf(source, { ...options, signal });
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { value } = await packets.next();
      if (value) controller.enqueue(value);
      else controller.close();
    },
    cancel: () => cancelled.abort(),
  }, { highWaterMark: 0 });
}

async function* packetsOf(
  source: VideoSource,
  options: ReadPacketsOptions & { readonly signal: AbortSignal },
): AsyncGenerator<Packet, undefined> {
  const [{ openSource }, { openAny }, { readTrack }] = await Promise.all([
    import("./sources/source.ts"),
    import("./open.ts"),
    import("./container_track.ts"),
  ]);
  const { fetch, signal, timeout, rtp } = options;
  const { limits, spend } = new DecoderContext(options);
  let open: { close(): void } | undefined;
  const close = (): void => open?.close();
  signal.addEventListener("abort", close);
  try {
    const bytes = open = await openSource(source, options);
    signal.throwIfAborted();
    const context = { limits, spend, fetch, signal, timeout };
    const track = await readTrack(await openAny(bytes, context, rtp), context);
    for (let packet; !signal.aborted && (packet = await track.next());) {
      // How to show a frame is told on the frame, and is no part of a packet.
      const { presentation: _, ...plain } = packet;
      yield plain;
    }
    const cut = await track.truncation();
    if (cut) throw cut;
  } finally {
    close();
    signal.removeEventListener("abort", close);
    signal.throwIfAborted();
  }
}
