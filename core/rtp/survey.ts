import { CodecGuess } from "./guess.ts";
import { Pace } from "./pace.ts";
import { distance, isRtcp, parsePacket, type RtpPacket } from "./packet.ts";
import { MAX_DROPOUT } from "./reorder.ts";
import type { RtpStreamInfo, RtpTrack } from "./types.ts";

const MAX_STREAMS = 1024;
/** Duplicates are recognised among this many sequence numbers. */
const HISTORY = 1024;
/** Other traffic looks like RTP by chance, but does not count upwards. */
const MAX_STEP = 64;

/** Key frames are looked for in so many streams, each of which then holds a picture. */
const MAX_WATCHED = 16;

/** Counts the packets of every RTP stream in a capture. */
export class Survey {
  readonly #streams = new Map<string, Tally>();
  /** Streams of one packet so far, which give way to newer ones. */
  readonly #unproven = new Map<string, Tally>();

  /** `time` is in milliseconds. */
  add(
    datagram: Uint8Array,
    flow: string,
    time: number,
    tracks?: readonly RtpTrack[],
  ): void {
    const packet = isRtcp(datagram, tracks) ? undefined : parsePacket(datagram);
    if (!packet) return;
    const key = `${flow} ${packet.ssrc}`;
    const known = this.#streams.get(key);
    if (known) return known.add(packet, time);
    const tally = this.#unproven.get(key) ??
      new Tally(flow, packet, new Pace(this.#streams.size < MAX_WATCHED));
    tally.add(packet, time);
    this.#unproven.set(key, tally);
    if (tally.counts && this.#streams.size < MAX_STREAMS) {
      this.#unproven.delete(key);
      this.#streams.set(key, tally);
    } else if (this.#unproven.size > MAX_STREAMS) {
      this.#unproven.delete(this.#unproven.keys().next().value!);
    }
  }

  /** The streams. `taken` is the SSRC of the video, however short that is. */
  list(
    taken: number | undefined,
    tracks: readonly RtpTrack[] = [],
  ): RtpStreamInfo[] {
    const short = [...this.#unproven.values()].filter((t) => t.ssrc === taken);
    return [...this.#streams.values(), ...short].map((t) => t.describe(tracks));
  }
}

/** Loss as RFC 3550, A.3 has it, but a duplicate does not make up for it. */
class Tally {
  /** Whether two packets have had numbers near each other. */
  counts = false;
  readonly ssrc: number;
  readonly #flow: string;
  readonly #pace: Pace;
  readonly #guesses = new Map<number, CodecGuess>();
  /** By their low bits, the unwrapped sequence numbers that have come. */
  readonly #seen: number[] = [];
  #lowest: number;
  #highest: number;
  /** Expected before the sender last restarted its numbers. */
  #earlier = 0;
  #packets = 0;
  /** A number far from the others, until a second one bears it out. */
  #stray: number | undefined;

  constructor(flow: string, { ssrc, sequence }: RtpPacket, pace: Pace) {
    this.#pace = pace;
    this.ssrc = ssrc;
    this.#flow = flow;
    this.#lowest = this.#highest = sequence;
  }

  add(packet: RtpPacket, time: number): void {
    const { sequence, payloadType } = packet;
    const guess = this.#guesses.get(payloadType) ?? new CodecGuess();
    this.#guesses.set(payloadType, guess);
    guess.add(packet);
    this.#pace.add(packet, time, () => guess.codec(false));
    const step = distance(sequence, this.#highest);
    this.counts ||= step !== 0 && Math.abs(step) <= MAX_STEP;
    if (step < MAX_DROPOUT && step > -HISTORY) return this.#count(sequence);
    const stray = this.#stray;
    this.#stray = sequence;
    if (stray === undefined || Math.abs(distance(sequence, stray)) > MAX_STEP) {
      return;
    }
    this.#earlier += this.#highest - this.#lowest + 1;
    this.#lowest = this.#highest = stray;
    this.#seen.length = 0;
    this.#stray = undefined;
    this.#count(stray);
    this.#count(sequence);
  }

  describe(tracks: readonly RtpTrack[]): RtpStreamInfo {
    const [[payloadType, guess]] = [...this.#guesses]
      .sort(([, a], [, b]) => b.packets - a.packets);
    const [source, destination] = this.#flow.split(" > ");
    const declared = tracks.find((track) =>
      track.payloadType === payloadType && !track.type
    );
    const codec = guess.codec(true) ?? declared?.codec ?? null;
    return {
      ssrc: this.ssrc,
      payloadType,
      codec,
      source,
      destination,
      packets: this.#packets,
      lost: Math.max(
        0,
        this.#earlier + this.#highest - this.#lowest + 1 - this.#packets,
      ),
      ...this.#pace.describe(codec),
    };
  }

  #count(sequence: number): void {
    const number = this.#highest + distance(sequence, this.#highest);
    if (this.#seen[number & HISTORY - 1] === number) return;
    this.#seen[number & HISTORY - 1] = number;
    this.#packets++;
    this.#lowest = Math.min(this.#lowest, number);
    this.#highest = Math.max(this.#highest, number);
  }
}
