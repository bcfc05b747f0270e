import { copyOf, distance, type RtpPacket } from "./packet.ts";
import type { Counters, Depacketizer } from "./types.ts";

/** The longest gap that is loss and not a restart (RFC 3550, A.1). */
export const MAX_DROPOUT = 3000;
/** The largest reorder window. */
export const MAX_WINDOW = 2048;
/** How far outside the window a single packet is still believed. */
const SLACK = 64;
const HISTORY = 4096;

/** What became of a sequence number. */
const Status = { Unknown: 0, Used: 1, Lost: 2, Foreign: 3 } as const;

/** What takes the packets in order. */
export type PacketSink = Pick<Depacketizer, "opens" | "push" | "lose">;

/** How long a missing packet is waited for. */
export interface WaitLimits {
  /** In sequence numbers. */
  readonly window: number;
  /** In milliseconds of `now`. */
  readonly maxDelay: number;
  readonly now: () => number;
}

/**
 * Puts one source's packets in order, and tells a depacketizer of the gaps.
 * Only a packet that has to wait is copied.
 */
export class ReorderBuffer {
  readonly #sink: PacketSink;
  readonly #limits: WaitLimits;
  readonly #counters: Counters;
  /** By sequence number, in the order of arrival. */
  readonly #held = new Map<number, { packet: RtpPacket; arrival: number }>();
  /** By the low bits of the sequence number: the number, and its `Status`. */
  readonly #history = new Int32Array(HISTORY);
  readonly #timestamps = new Int32Array(HISTORY);
  /** The sequence number that is due; until the start, the lowest so far. */
  #next = 0;
  #highest = 0;
  #started = false;
  #sawOpening = false;
  /** A packet far from the others, until a second one bears it out. */
  #stray: RtpPacket | undefined;
  #strayAge = 0;
  #foreignReusesNumbers = false;

  constructor(sink: PacketSink, limits: WaitLimits, counters: Counters) {
    this.#sink = sink;
    this.#limits = limits;
    this.#counters = counters;
  }

  push(packet: RtpPacket): void {
    const { sequence } = packet;
    if (this.#stray && ++this.#strayAge > SLACK) this.#stray = undefined;
    if (this.#held.size === 0) {
      if (!this.#started) this.#next = this.#highest = sequence;
      else if (sequence === this.#next) {
        this.#highest = sequence;
        return this.#use(packet);
      }
    }
    const reach = this.#limits.window + SLACK;
    const lead = distance(sequence, this.#highest);
    const behind = distance(sequence, this.#next) < 0;
    if (lead > reach) return this.#addStray(packet);
    const twin = this.#held.get(sequence)?.packet;
    if (twin) this.#addRepeat(packet, twin.timestamp);
    else if (!behind) this.#hold(packet);
    else if (!this.#started && -lead <= this.#limits.window) {
      this.#next = sequence;
      this.#hold(packet);
    } else this.#turnAway(packet, -lead > reach);
  }

  /**
   * Notes a packet of the source in another payload type. FEC takes numbers from
   * the video, whose gaps are then no loss. Geovision cameras use a number for both.
   */
  passOver(sequence: number): void {
    if (this.#held.has(sequence) || this.#statusOf(sequence) === Status.Used) {
      this.#foreignReusesNumbers = true;
    } else this.#note(sequence, Status.Foreign);
  }

  /** Gives up on all that is missing. */
  flush(): void {
    // A stray that came last had no chance to be borne out.
    const stray = this.#strayAge === 0 ? this.#stray : undefined;
    this.#stray = undefined;
    while (this.#held.size > 0) this.#advance();
    const gap = stray ? distance(stray.sequence, this.#next) : 0;
    if (gap <= 0 || gap >= MAX_DROPOUT) return;
    this.#hold(stray!);
    this.flush();
  }

  #hold(packet: RtpPacket): void {
    const { window, maxDelay, now } = this.#limits;
    const held = this.#held;
    const arrival = maxDelay === Infinity ? 0 : now();
    held.set(packet.sequence, { packet: copyOf(packet), arrival });
    if (distance(packet.sequence, this.#highest) > 0) {
      this.#highest = packet.sequence;
    }
    if (!this.#started) this.#started = this.#mayStart(packet);
    while (held.size > 0) {
      const due =
        this.#started && (held.has(this.#next) || this.#isForeign()) ||
        distance(this.#highest, this.#next) > window || window === 0 ||
        arrival - held.values().next().value!.arrival >= maxDelay;
      if (!due) break;
      this.#advance();
    }
  }

  /**
   * The first packet to come need not be the first that was sent, so the start
   * waits like a gap. A live stream's wait ends early at a whole key picture.
   */
  #mayStart(packet: RtpPacket): boolean {
    if (this.#limits.maxDelay === Infinity) return false;
    this.#sawOpening ||= this.#sink.opens(packet.payload);
    return this.#sawOpening && this.#held.get(this.#highest)!.packet.marker &&
      this.#held.size === distance(this.#highest, this.#next) + 1;
  }

  /** Uses the packet that is due, or does without it. */
  #advance(): void {
    this.#started = true;
    const waiting = this.#held.get(this.#next);
    if (waiting) {
      this.#held.delete(this.#next);
      return this.#use(waiting.packet);
    }
    if (!this.#isForeign()) {
      this.#note(this.#next, Status.Lost);
      this.#counters.lost++;
      this.#sink.lose();
    }
    this.#next = this.#next + 1 & 0xffff;
  }

  #use(packet: RtpPacket): void {
    const { sequence, timestamp } = packet;
    this.#note(sequence, Status.Used);
    this.#timestamps[sequence % HISTORY] = timestamp;
    this.#next = sequence + 1 & 0xffff;
    this.#counters.packets++;
    this.#sink.push(packet);
  }

  /** A packet from the past is a duplicate, is late, or hints at a restart. */
  #turnAway(packet: RtpPacket, far: boolean): void {
    const { sequence } = packet;
    const status = this.#statusOf(sequence);
    if (status === Status.Used) {
      this.#addRepeat(packet, this.#timestamps[sequence % HISTORY]);
    } else if (status === Status.Unknown && far) this.#addStray(packet);
    else this.#counters.late++;
  }

  /** A number that comes again with another time is no duplicate. */
  #addRepeat(packet: RtpPacket, firstTimestamp: number): void {
    if (packet.timestamp === firstTimestamp) this.#counters.duplicates++;
    else this.#addStray(packet);
  }

  /** One corrupt number must not move the window; two that agree do. */
  #addStray(packet: RtpPacket): void {
    const stray = this.#stray;
    const step = stray ? distance(packet.sequence, stray.sequence) : 0;
    this.#stray = undefined;
    if (step === 0 || Math.abs(step) > SLACK) {
      this.#stray = copyOf(packet);
      this.#strayAge = 0;
      return;
    }
    this.flush();
    const gap = distance(packet.sequence, this.#next);
    if (gap <= SLACK || gap >= MAX_DROPOUT) {
      this.#started = this.#sawOpening = false;
      this.#history.fill(0);
      this.#sink.lose();
      this.push(stray!);
    } else this.#hold(stray!);
    this.push(packet);
  }

  #isForeign(): boolean {
    return !this.#foreignReusesNumbers &&
      this.#statusOf(this.#next) === Status.Foreign;
  }

  #note(sequence: number, status: number): void {
    this.#history[sequence % HISTORY] = sequence << 2 | status;
  }

  #statusOf(sequence: number): number {
    const entry = this.#history[sequence % HISTORY];
    return entry >> 2 === sequence ? entry & 3 : Status.Unknown;
  }
}
