import { ByteBuffer } from "../../byte_buffer.ts";
import type { UnitSyntax } from "../../framing/unit_syntax.ts";
import { Likeness } from "../likeness.ts";
import type { RtpPacket } from "../packet.ts";
import { type Depacketizer, MAX_UNIT_BYTES, type UnitSink } from "../types.ts";
import { Assembler } from "./assembler.ts";
import { Deinterleaver } from "./deinterleaver.ts";
import { KnownSets } from "./known_sets.ts";

/** What a track's parameters say. */
export interface NalSettings {
  readonly syntax: UnitSyntax;
  readonly sets: readonly Uint8Array[];
  /** How many slices may come before one that they follow in decoding order. */
  readonly depth: number;
}

/**
 * Joins fragments, restores decoding order, and assembles access units. A
 * subclass reads the payload headers. `don` is a decoding order number.
 */
export abstract class NalDepacketizer implements Depacketizer {
  readonly #sets: KnownSets;
  readonly #assembler: Assembler;
  readonly #deinterleaver: Deinterleaver;
  /** The unit that fragments are going into. Empty if there is none. */
  readonly #fragments = new ByteBuffer();
  #fragmentTimestamp = 0;
  #fragmentDon: number | undefined;
  /** Whether the last unit had a decoding order number. */
  #interleaved = false;

  constructor({ syntax, sets, depth }: NalSettings, emit: UnitSink) {
    this.#sets = new KnownSets(syntax, sets);
    this.#assembler = new Assembler(syntax, this.#sets, emit);
    this.#deinterleaver = new Deinterleaver(syntax, depth, this.#assembler);
  }

  /** Gives a `Likeness`. */
  protected abstract judge(payload: Uint8Array): number;
  /** Takes a payload that is not empty. */
  protected abstract read(payload: Uint8Array, timestamp: number): void;

  opens(payload: Uint8Array): boolean {
    const needed = this.#sets.complete ? Likeness.Key : Likeness.Proof;
    return this.judge(payload) >= needed;
  }

  push({ payload, timestamp, marker }: RtpPacket): void {
    if (payload.length > 0) this.read(payload, timestamp);
    if (!marker || this.#fragments.length > 0) return;
    if (!this.#interleaved || this.#deinterleaver.inOrder) {
      this.#assembler.end();
    }
  }

  /** The head of a slice is passed on: its macroblocks beat concealed ones. */
  lose(): void {
    this.#endFragments(true);
    this.#assembler.lose();
  }

  flush(): void {
    if (this.#fragments.length > 0) this.lose();
    this.#deinterleaver.flush();
    this.#assembler.end();
  }

  protected addUnit(nal: Uint8Array, timestamp: number, don?: number): void {
    // With no packet lost, a unit that lacks its end bit is whole all the same.
    this.#endFragments(false);
    this.#add(nal, don, timestamp, false);
  }

  protected beginFragments(
    header: Uint8Array,
    timestamp: number,
    don?: number,
  ): void {
    this.#endFragments(false);
    this.#fragments.append(header);
    this.#fragmentTimestamp = timestamp;
    this.#fragmentDon = don;
  }

  /** Fragments whose start is missing are dropped. */
  protected addFragment(bytes: Uint8Array, ends: boolean): void {
    if (this.#fragments.length === 0) return;
    if (this.#fragments.length + bytes.length > MAX_UNIT_BYTES) {
      this.#fragments.take();
      return this.lose();
    }
    this.#fragments.append(bytes);
    if (ends) this.#endFragments(false);
  }

  #endFragments(cut: boolean): void {
    if (this.#fragments.length === 0) return;
    const nal = this.#fragments.take();
    this.#add(nal, this.#fragmentDon, this.#fragmentTimestamp, cut);
  }

  #add(
    nal: Uint8Array,
    don: number | undefined,
    timestamp: number,
    cut: boolean,
  ): void {
    this.#interleaved = don !== undefined;
    if (don === undefined) this.#assembler.add(nal, timestamp, cut);
    else this.#deinterleaver.add(nal, don, timestamp, cut);
  }
}
