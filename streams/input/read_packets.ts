import type { AudioPacket } from "../../core/audio.ts";
import type { DecodeEvent } from "../../core/events.ts";
import type { Limits } from "../../core/limits.ts";
import type { Packet } from "../../core/process/packet.ts";
import { checkOptions, ofType } from "../decode/option_rules.ts";
import {
  type CaptureOptions,
  LIMIT_RULES,
  SOURCE_RULES,
} from "../decode/options.ts";
import type { SourceOptions, VideoSource } from "./sources/source.ts";
import { SHOWING, type TrackPacket } from "./track.ts";

/** Options for {@linkcode readPackets}. */
export interface ReadPacketsOptions<Audio extends boolean = false>
  extends Limits, SourceOptions, CaptureOptions {
  /** Whether sound comes too, as `AudioPacket`s among the pictures. */
  readonly audio?: Audio;
  /** Gets a warning if times are in doubt, or sound that was asked for is left out. */
  readonly onEvent?: (event: DecodeEvent) => void;
}

/** So many microseconds or bytes of pictures may wait, so that a track of sound shows before them. */
const MAX_WAIT = 12e6;
const MAX_WAITING_BYTES = 32 * 2 ** 20;

/**
 * Reads the coded pictures of a video in decoding order, and decodes none. Times
 * are the container's own, but put in display order if a file has them in decoding
 * order. An edit list is not applied. Those of a raw stream,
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
export function readPackets<Audio extends boolean = false>(
  source: VideoSource,
  options: ReadPacketsOptions<Audio> = {},
): ReadableStream<Audio extends true ? Packet | AudioPacket : Packet> {
  checkOptions(options, {
    ...LIMIT_RULES,
    ...SOURCE_RULES,
    audio: ofType("boolean"),
    onEvent: ofType("function"),
  });
  const cancelled = new AbortController();
  const signal = AbortSignal.any(
    [cancelled.signal, options.signal ?? []].flat(),
  );
  const packets = packetsOf(source, { ...options, signal });
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { value } = await packets.next();
      if (value) controller.enqueue(value as never);
      else controller.close();
    },
    cancel: () => cancelled.abort(),
  }, { highWaterMark: 0 });
}

function mayBeCopied(codec: string): boolean {
  return /^(aac|opus|pcm_alaw|pcm_mulaw|unknown)$/.test(codec);
}

async function* packetsOf(
  source: VideoSource,
  options: ReadPacketsOptions<boolean> & { readonly signal: AbortSignal },
): AsyncGenerator<Packet | AudioPacket, undefined> {
  const [{ openSource }, opener, { readTrack }, { OutageClock }] = await Promise
    .all([
      import("./sources/source.ts"),
      import("./open.ts"),
      import("./container_track.ts"),
      import("./outages.ts"),
    ]);
  const { signal, audio, onEvent } = options;
  let open: { close(): void } | undefined;
  const close = (): void => open?.close();
  signal.addEventListener("abort", close);
  const waiting: Packet[] = [];
  try {
    const bytes = open = await openSource(source, options);
    signal.throwIfAborted();
    const context = { ...opener.trackContextOf(options), audio };
    const format = await opener.formatOf(bytes);
    const container = await opener.openContainer(bytes, format, context);
    const shifter = audio
      ? new (await import("../../core/audio.ts")).AudioShifter()
      : undefined;
    const track = await readTrack(container, context, shifter);
    const { presentation, edits } = track;
    const showing = { presentation, edits, isPhoto: !!container.photo };
    const soundTracks = (): string[] =>
      container.tracks.flatMap(({ type, codec }) =>
        audio && type === "audio" ? codec : []
      );
    let heard = false, size = 0;
    let warned = false;
    const warnOfSound = (): void => {
      const codecs = soundTracks();
      if (warned || codecs.length <= Number(heard)) return;
      warned = true;
      const message = heard
        ? `Only one of the ${codecs.length} tracks of sound is copied`
        : mayBeCopied(codecs[0])
        ? `The sound is left out, as the ${container.name} lists ${
          codecs[0]
        } but has given none that can be copied`
        : `The sound is left out, as ${
          codecs[0]
        } is not copied from this ${container.name}`;
      onEvent?.({ type: "warning", message });
    };
    const clock = new OutageClock(bytes.outages);
    // Mending the order holds packets back, which a live stream should be spared.
    const { hasDecodingTimes = false, seekable } = container;
    const timed = (hasDecodingTimes ||
      seekable && track.config.description && !container.photo) &&
      (await import("./packet_order.ts")).withDisplayTimes(
        track,
        hasDecodingTimes,
      );
    const next = async (): Promise<TrackPacket | undefined> =>
      timed ? (await timed.next()).value : await track.next();
    for (let packet; !signal.aborted && (packet = await next());) {
      // How to show a frame is told on the frame, and is no part of a packet.
      const { presentation: _, warning, ...plain } = packet;
      if (warning) onEvent?.({ type: "warning", message: warning });
      SHOWING.set(plain.config, showing);
      clock.note(plain);
      const sound = track.takeAudio!().map(clock.place);
      heard ||= sound.length > 0;
      waiting.push(clock.place(plain));
      const waits = !heard && !warned && soundTracks().some(mayBeCopied) &&
        plain.timestamp - track.start < MAX_WAIT &&
        (size += plain.data.length + 256) < MAX_WAITING_BYTES;
      // A reader of a live stream never comes to its end.
      if (!waits) warnOfSound();
      yield* sound;
      if (!waits) yield* waiting.splice(0);
    }
    const sound = track.takeAudio!().map(clock.place);
    heard ||= sound.length > 0;
    warnOfSound();
    yield* [...sound, ...waiting.splice(0)];
    const cut = await track.truncation();
    if (cut) throw cut;
  } catch (error) {
    if (!signal.aborted) yield* waiting;
    throw error;
  } finally {
    close();
    signal.removeEventListener("abort", close);
    signal.throwIfAborted();
  }
}
