/** Sound that lies in a playlist of its own (RFC 8216, 4.3.4.1). @module */
import {
  type AudioPacket,
  type AudioSink,
  durationOf,
} from "../../../../core/audio.ts";
import { DecodeError } from "../../../../core/errors.ts";
import { unwrap } from "../../../../core/framing/picture_clock.ts";
import { AudioStream } from "../../../../core/mpeg/audio_stream.ts";
import { pidAt, Programs } from "../../../../core/mpeg/programs.ts";
import {
  payloadStart,
  TransportAudio,
} from "../../../../core/mpeg/transport_audio.ts";
import { PACKET_BYTES, SYNC } from "../../../../core/mpeg/transport_stream.ts";
import { ByteReader, fourCcAt } from "../../byte_reader.ts";
import type { DemuxContext } from "../../container.ts";
import { DamageLog } from "../../damage_log.ts";
import { StreamSource } from "../../sources/stream_source.ts";
import { wordAt } from "../mp4/boxes.ts";
import { loadPlaylist, NAME, WRAP } from "./playlist.ts";
import { Run } from "./run.ts";
import { firstSegments, type Placed, SegmentCursor } from "./segments.ts";

/** The owner of the ID3 frame that has the time of packed audio (3.4). */
const TIME_OWNER = "com.apple.streaming.transportStreamTimestamp\0";
const ID3_HEADER_BYTES = 10;
const MAX_TAG_BYTES = 4096;
/** Microseconds by which sound may lag. The video waits while it catches up, in real time if live. */
const MAX_LAG = 30e6;
/** A segment is due within 1.5 target durations (6.2.1), and a playlist is loaded twice in each. */
const MAX_RELOADS = 4;

/** Sound with the times of its segments, after so many discontinuities. */
interface Heard {
  readonly packet: AudioPacket;
  readonly period: number;
}

/** Reads a playlist of sound. @throws If that fails, or the sound cannot be copied. */
async function* readRendition(
  locate: () => URL,
  context: DemuxContext,
  hooks: Pick<SegmentCursor, "onWait" | "pace">,
): AsyncGenerator<Heard, undefined> {
  const playlist = await loadPlaylist(locate(), context, []);
  const cursor = new SegmentCursor(
    playlist,
    firstSegments(playlist),
    0,
    context,
  );
  Object.assign(cursor, hooks);
  const downloads = { live: playlist.live, open: new Set<Run>() };
  let period: number | undefined;
  for (let first, loss = false; (first = await cursor.peek());) {
    if (first.encrypted) {
      throw new DecodeError("unsupported", "it is encrypted");
    }
    period = period === undefined ? 0 : period + Number(first.discontinuity);
    loss ||= first.gap || !!first.missed;
    if (first.gap) {
      cursor.advance();
      continue;
    }
    const run = new Run(cursor, downloads, context);
    const source = new StreamSource(
      run.stream(),
      context.limits.maxBufferBytes,
    );
    try {
      const reader = new ByteReader(source, context);
      const isTransport = (await reader.peek(1))[0] === SYNC;
      const read = isTransport
        ? transported
        : first.map
        ? (await import("../mp4/sound_fragments.ts")).readSoundFragments
        : packed;
      for await (const packet of read(reader, context)) {
        reader.noteFrame();
        yield { packet: loss ? { ...packet, loss } : packet, period };
        loss = false;
      }
      // Sound that cannot be read to its end is not tried again with each segment.
      if ((await reader.peek(1)).length > 0) {
        throw new DecodeError(
          "unsupported",
          "it is damaged, or in a format that cannot be copied",
        );
      }
    } finally {
      source.close();
    }
    loss ||= run.lostSegment;
  }
  if (cursor.stalled) {
    throw new DecodeError("truncated", "its playlist has stopped");
  }
}

async function* transported(reader: ByteReader): AsyncGenerator<AudioPacket> {
  const [programs, audio] = [new Programs(), new AudioStream()];
  const sound = new TransportAudio(programs);
  for (
    let packet;
    (packet = await reader.read(PACKET_BYTES)).length === PACKET_BYTES;
  ) {
    if (packet[0] !== SYNC) return;
    const pid = pidAt(packet, 1),
      payload = packet.subarray(payloadStart(packet, 0));
    if (programs.entries.has(pid)) sound.read(packet, audio);
    else if (payload.length > 0) {
      programs.read(pid, payload, (packet[1] & 0x40) !== 0);
    }
    yield* audio.packets.splice(0);
    const entries = [...programs.entries.values()];
    if (
      programs.known && !entries.some(({ codec }) => AudioStream.takes(codec))
    ) return;
  }
}

/** Bare ADTS frames, with an ID3 tag before each segment's. */
async function* packed(reader: ByteReader): AsyncGenerator<AudioPacket> {
  const audio = new AudioStream();
  let ticks: number | undefined, isTimed = false;
  for (
    let head;
    (head = await reader.peek(ID3_HEADER_BYTES)).length > 0;
  ) {
    if (fourCcAt(head, 0).startsWith("ID3")) {
      const size = ID3_HEADER_BYTES +
        head.subarray(6, 10).reduce((sum, byte) => sum << 7 | byte & 127);
      const tag = await reader.peek(Math.min(size, MAX_TAG_BYTES));
      const at =
        String.fromCharCode(...tag.subarray(0, Math.min(size, MAX_TAG_BYTES)))
          .indexOf(TIME_OWNER) + TIME_OWNER.length;
      if (at >= TIME_OWNER.length) {
        ticks = (tag[at + 3] & 1) * 2 ** 32 + wordAt(tag, at + 4);
      }
      reader.position += size;
      continue;
    }
    const length = (head[3] & 3) << 11 | head[4] << 3 | head[5] >> 5;
    if (head[0] !== 0xff || (head[1] & 0xf6) !== 0xf0 || length < 7) return;
    isTimed ||= ticks !== undefined;
    if (!isTimed) throw new DecodeError("invalid", "it has no times");
    audio.push("aac", await reader.read(length), ticks);
    ticks = undefined;
    yield* audio.packets.splice(0);
  }
}

/** Reads a rendition as far as its video has come. Its failure costs only the sound. */
export class Rendition {
  readonly #packets: AsyncGenerator<Heard, undefined>;
  readonly #context: DemuxContext;
  #next: Heard | undefined;
  /** The read that is under way. It goes on while the video does not wait for it. */
  #reading: Promise<IteratorResult<Heard, undefined>> | undefined;
  /** How many more loads of a live playlist the video waits for. Only sound earns any. */
  #patience = 0;
  #giveUp = (): void => {};
  /** Where the video was at the last call. */
  #last: { readonly period: number; readonly time: number } | undefined;
  /** The same on its playlist's clock, and how far ahead of that the first segment after the last sound was. */
  #played = 0;
  #lead: number | undefined;
  /** Lets a read that waits for the video look again. */
  #wake = (): void => {};

  constructor(locate: () => URL, context: DemuxContext) {
    // Damage that its readers note is no loss of pictures.
    this.#packets = readRendition(locate, {
      ...context,
      damage: new DamageLog(NAME),
    }, {
      onWait: () => --this.#patience < 0 && this.#giveUp(),
      pace: (segment) => this.#pace(segment),
    });
    this.#context = context;
  }

  /**
   * Gives the sound up to `time`, on the clock that the video's segments have in that
   * `period`. The video is at `played` on its playlist's clock.
   */
  async readUpTo(
    period: number,
    time: number,
    played: number,
    sink: AudioSink,
  ): Promise<void> {
    const { signal, damage } = this.#context;
    const step = this.#last?.period === period
      ? unwrap(time - this.#last.time, 0, WRAP)
      : 0;
    this.#last = { period, time };
    this.#played = played;
    // This is below 0 at once if the video's times have jumped back unannounced.
    let allowance = MAX_LAG + step;
    try {
      while ((this.#next ??= await this.#read())) {
        const { packet, period: own } = this.#next;
        if ((allowance -= durationOf(packet)) < 0) {
          throw new DecodeError("invalid", "its times do not fit the video's");
        }
        const timestamp = unwrap(packet.timestamp, time, WRAP);
        if (own > period || own === period && timestamp > time) return;
        sink({ ...packet, timestamp });
        this.#next = undefined;
      }
    } catch (error) {
      if (signal?.aborted) throw error;
      this.#next = this.#reading = undefined;
      await this.#packets.return(undefined);
      const reason = `The sound of the ${NAME} is lost from here on: ${
        (error as Error).message
      }`;
      damage.add(new DecodeError("missing-slice", reason));
    }
  }

  /** Segments without sound are fetched as the video goes on, and not all before its next picture. */
  async #pace({ time }: Placed): Promise<void> {
    this.#lead ??= time - this.#played;
    while (time - this.#played > this.#lead! + MAX_LAG) {
      this.#giveUp();
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
  }

  /** The next sound. Nothing at the end, and while the playlist brings none. */
  async #read(): Promise<Heard | undefined> {
    this.#wake();
    if (this.#patience < 0) return undefined;
    this.#reading ??= this.#packets.next().finally(() => {
      this.#patience = MAX_RELOADS;
      this.#lead = undefined;
    });
    const result = await new Promise<IteratorResult<Heard, undefined> | void>(
      (resolve, reject) => {
        this.#giveUp = resolve;
        this.#reading!.then(resolve, reject);
      },
    );
    if (result) this.#reading = undefined;
    return result?.value;
  }
}
