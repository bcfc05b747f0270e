import { DecodeError } from "../errors.ts";
import { DescribedTracks } from "./described_tracks.ts";
import {
  PAYLOAD_FORMATS,
  preferredTrack,
  unsupportedCodec,
} from "./formats.ts";
import { CodecGuess } from "./guess.ts";
import { copyOf, type RtpPacket } from "./packet.ts";
import type { RtpOptions, RtpTrack } from "./types.ts";

const MAX_CANDIDATES = 256;
/** For all candidates. A packet counts with `PACKET_BYTES` besides its payload. */
const MAX_HELD_BYTES = 16 * 2 ** 20;
const PACKET_BYTES = 256;
/** A candidate that is not video after so many packets is judged anew. */
const TRIAL_PACKETS = 64;

// Spans of time are in the senders' ticks, at video's 90 kHz.
const SECOND = 90_000;
/** Two sources that both send for this long are rivals. */
const OVERLAP = SECOND / 5;

/** What a `SourceSelector` feeds. */
export interface SourceSink {
  /** Packets of another source follow. */
  begin(ssrc: number, track: RtpTrack): void;
  /** The same stream goes on under another SSRC. */
  rename(ssrc: number): void;
  push(packet: RtpPacket): void;
  /** The source sent a packet in another payload type. */
  passOver(sequence: number): void;
}

interface Source {
  readonly flow: string;
  readonly ssrc: number;
  readonly payloadType: number;
}

interface Current extends Source {
  readonly track: RtpTrack;
  packets: number;
  timestamp: number;
  /** The last step forward of the timestamp. */
  interval: number;
}

interface Candidate extends Source {
  guess: CodecGuess;
  /** The codec that the last trial ended with. */
  codec: string | undefined;
  held: RtpPacket[];
  bytes: number;
  /** The state of the current source when `held` began. */
  since: Current | undefined;
  /** Whether it has sent alongside the current source. */
  rival: boolean;
}

/**
 * Picks the video among all packets, and never mixes two sources. Packets of
 * the others are held, so that one which takes over loses none of its start.
 */
export class SourceSelector {
  /** The tracks of a capture's own descriptions, which serve if the option `tracks` is absent. */
  readonly described: DescribedTracks = new DescribedTracks();
  readonly #options: RtpOptions;
  readonly #sink: SourceSink;
  /** Whether the input is all traffic of a network, and not one session. */
  readonly #capture: boolean;
  /** The one that was heard from longest ago comes first. */
  readonly #candidates = new Map<string, Candidate>();
  #heldBytes = 0;
  #current: Current | undefined;
  /** Checks the first source's first packets, as its track may be wrong. */
  #check: CodecGuess | undefined;
  /** Why there will be no video, once a live session has shown that. */
  refusal: DecodeError | undefined;

  /** @throws {DecodeError} If there are tracks, but none that can be read. */
  constructor(options: RtpOptions, capture: boolean, sink: SourceSink) {
    if (options.tracks) preferredTrack(options.tracks);
    this.#options = options;
    this.#capture = capture;
    this.#sink = sink;
  }

  /** The flow of the source that is taken. */
  get flow(): string | undefined {
    return this.#current?.flow;
  }

  /** `flow` tells apart senders that have the same SSRC. */
  push(packet: RtpPacket, flow: string): void {
    const current = this.#current;
    if (current?.ssrc === packet.ssrc && current.flow === flow) {
      if (current.payloadType === packet.payloadType) {
        return this.#forward(current, packet);
      }
      this.#sink.passOver(packet.sequence);
    }
    const candidate = this.#candidateFor(packet, flow);
    candidate.guess.add(packet);
    const wanted = (this.#options.ssrc ?? packet.ssrc) === packet.ssrc;
    if (wanted) this.#hold(candidate, packet);
    const track = wanted ? this.#trackOf(candidate, false) : undefined;
    if (track) {
      if (this.#mayTakeOver(candidate)) this.#select(candidate, track);
    } else if (candidate.guess.packets >= TRIAL_PACKETS) {
      const again = candidate.codec !== undefined;
      candidate.codec = candidate.guess.codec(false);
      candidate.guess = new CodecGuess();
      this.#release(candidate);
      if (again && candidate.codec && wanted && !current && !this.#capture) {
        this.refusal ??= this.explainSilence();
      }
    }
    for (const [key, oldest] of this.#candidates) {
      const crowded = this.#candidates.size > MAX_CANDIDATES;
      if (!crowded && this.#heldBytes <= MAX_HELD_BYTES) break;
      this.#release(oldest);
      if (crowded) this.#candidates.delete(key);
    }
  }

  /** At the end of the input, takes a source that was still on trial. */
  flush(): void {
    for (const candidate of this.#candidates.values()) {
      const track = candidate.held.length > 0 && this.#trackOf(candidate, true);
      if (!track) continue;
      // A few packets of a source that has ended may have been overtaken.
      const overlap = (this.#current?.packets ?? 0) -
        (candidate.since?.packets ?? 0);
      if (!this.#current || !candidate.rival && overlap <= 3) {
        return this.#select(candidate, track);
      }
    }
  }

  /** The error for an input in which no source was taken. */
  explainSilence(): DecodeError {
    const { ssrc, tracks } = this.#options;
    const all = [...this.#candidates.values()];
    const videos = all.flatMap((source) => {
      const codec = source.guess.codec(true) ?? source.codec;
      return codec ? { ...source, codec } : [];
    });
    const video = videos.find((source) =>
      (ssrc ?? source.ssrc) === source.ssrc
    );
    if (video && !PAYLOAD_FORMATS.has(video.codec)) {
      return unsupportedCodec(video.codec);
    }
    let reason = "The input has no RTP packets of video";
    const declared = tracks?.find((t) => t.payloadType === video?.payloadType);
    if (video && declared) {
      reason =
        `The video is ${video.codec}, but the SDP says ${declared.codec}`;
    } else if (video && tracks) {
      const types = tracks.map((track) => track.payloadType).join(", ");
      reason =
        `The video has payload type ${video.payloadType}, but the SDP describes ${types}`;
    } else if (ssrc !== undefined) {
      const others = videos.slice(0, 8).map((source) => source.ssrc).join(", ");
      reason = `No video has SSRC ${ssrc}` + (others && `: found ${others}`);
    } else if (this.#capture) reason += " over UDP or RTSP, unencrypted";
    return new DecodeError("unrecognized", reason);
  }

  #forward(current: Current, packet: RtpPacket): void {
    const step = packet.timestamp - current.timestamp | 0;
    if (step > 0) current.interval = Math.min(step, 2 * SECOND);
    current.timestamp = packet.timestamp;
    current.packets++;
    if (this.#check) this.#checkTrack(current, this.#check, packet);
    this.#sink.push(packet);
  }

  /** Some cameras that are switched to H.265 go on describing H.264. */
  #checkTrack(current: Current, check: CodecGuess, packet: RtpPacket): void {
    check.add(packet);
    if (check.packets === TRIAL_PACKETS) this.#check = undefined;
    const codec = check.codec(false);
    if (!codec || !check.refutes(current.track.codec)) return;
    this.#check = undefined;
    const { clockRate, extensions, payloadType } = current.track;
    const track = { codec, payloadType, clockRate, extensions };
    if (PAYLOAD_FORMATS.has(codec)) this.#sink.begin(current.ssrc, track);
    else this.refusal = unsupportedCodec(codec);
  }

  #candidateFor({ ssrc, payloadType }: RtpPacket, flow: string): Candidate {
    const key = keyOf({ flow, ssrc, payloadType });
    const candidate = this.#candidates.get(key) ?? {
      flow,
      ssrc,
      payloadType,
      guess: new CodecGuess(),
      codec: undefined,
      held: [],
      bytes: 0,
      since: undefined,
      rival: false,
    };
    this.#candidates.delete(key);
    this.#candidates.set(key, candidate);
    return candidate;
  }

  #hold(candidate: Candidate, packet: RtpPacket): void {
    const current = this.#current;
    const { since } = candidate;
    if (
      current && since &&
      Math.abs(current.timestamp - since.timestamp | 0) > OVERLAP
    ) {
      candidate.rival = true;
      this.#release(candidate);
    }
    if (candidate.rival && this.#capture) return;
    candidate.since ??= current && { ...current };
    const copy = copyOf(packet);
    const bytes = copy.payload.length + (copy.extension?.length ?? 0) +
      PACKET_BYTES;
    candidate.held.push(copy);
    candidate.bytes += bytes;
    this.#heldBytes += bytes;
  }

  #release(candidate: Candidate): RtpPacket[] {
    const { held } = candidate;
    this.#heldBytes -= candidate.bytes;
    candidate.held = [];
    candidate.bytes = 0;
    candidate.since = undefined;
    return held;
  }

  /** The candidate's track, if it is known to be video that can be read. */
  #trackOf(
    { flow, payloadType, guess }: Candidate,
    end: boolean,
  ): RtpTrack | undefined {
    const { tracks } = this.#options;
    const codec = guess.codec(end);
    // In a capture, another session may use the same payload type for audio.
    const trusted = !this.#current && (!this.#capture || end && !codec);
    const fits = (track: RtpTrack): boolean =>
      track.payloadType === payloadType && PAYLOAD_FORMATS.has(track.codec) &&
      (trusted ||
        PAYLOAD_FORMATS.get(codec!) === PAYLOAD_FORMATS.get(track.codec));
    if (tracks) return tracks.find(fits);
    if (!codec && !trusted) return undefined;
    return this.described.find(flow, fits) ??
      (codec && PAYLOAD_FORMATS.has(codec)
        ? { codec, payloadType }
        : undefined);
  }

  /** A source takes over once it has played for a while with the other silent. */
  #mayTakeOver({ held, bytes, rival }: Candidate): boolean {
    if (!this.#current) return true;
    if (held.length === 0) return false;
    const span = held.at(-1)!.timestamp - held[0].timestamp | 0;
    const least = rival ? 3 * SECOND : SECOND / 2;
    return span >= Math.max(least, 3 * this.#current.interval) ||
      bytes > MAX_HELD_BYTES / 2;
  }

  #select(candidate: Candidate, track: RtpTrack): void {
    const { flow, ssrc, payloadType } = candidate;
    const held = this.#release(candidate);
    this.#candidates.delete(keyOf(candidate));
    for (const other of this.#candidates.values()) this.#release(other);
    const old = this.#current;
    this.refusal = undefined;
    this.#check = old || this.#capture || !this.#options.tracks
      ? undefined
      : new CodecGuess();
    // A clock that goes on is no chance: a relay has changed only the SSRC.
    const step = old ? held[0].timestamp - old.timestamp | 0 : -1;
    const same = step >= 0 && step <= SECOND && old?.flow === flow &&
      old.payloadType === payloadType;
    const current = this.#current = {
      flow,
      ssrc,
      payloadType,
      track,
      packets: 0,
      timestamp: held[0].timestamp,
      interval: SECOND / 2,
    };
    if (same) this.#sink.rename(ssrc);
    else this.#sink.begin(ssrc, track);
    for (const packet of held) this.#forward(current, packet);
  }
}

function keyOf({ flow, ssrc, payloadType }: Source): string {
  return `${flow} ${ssrc} ${payloadType}`;
}
