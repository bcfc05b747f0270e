import { unitBytesOf } from "../../../core/h264/buffering.ts";
import type { NalReader } from "../../../core/h264/nal_reader.ts";
import { SliceReader } from "../../../core/h264/slice_reader.ts";
import type { Sps } from "../../../core/h264/sps.ts";
import type { Counters } from "../../decode/controls.ts";
import type { Frame } from "../../frame/frame.ts";
import type { DecoderOptions } from "../../decode/options.ts";
import { BYTE_WORK, UNIT_WORK } from "../../stage/pacer.ts";
import type { Stage } from "../../stage/stage_stream.ts";
import {
  FrameDecoder,
  loadBackend,
  type SliceSource,
} from "../../decode/engine.ts";
import { openNalReader } from "./open_reader.ts";

/** Loads what `options` need, and makes a decoder. */
export async function openByteDecoder(
  options: DecoderOptions,
  counters?: Counters,
): Promise<ByteDecoder> {
  const nals = openNalReader(options);
  const frames = new FrameDecoder(
    await loadBackend(options),
    options,
    counters,
  );
  return new ByteDecoder(nals, frames, options.noDelay);
}

/** All three H.264 stages in one, with no copy and no promise between them. */
export class ByteDecoder implements Stage<Uint8Array, Frame> {
  /** The SPS of the last slice, or one that has come since. */
  sps: Sps | undefined;
  readonly #nals: NalReader;
  readonly #slices: SliceReader;
  readonly #frames: FrameDecoder;
  readonly #noDelay: boolean;

  /** An end that was met, and is told after the slices that waited for it. */
  #boundary: "picture" | "end" | undefined;

  readonly #source: SliceSource = () => {
    let slice = this.#slices.take();
    if (!slice && !this.#boundary) {
      if (!this.#readUnit()) return "needs-input";
      slice = this.#slices.take();
    }
    if (slice) {
      this.sps = slice.header.pps.sps;
      return slice;
    }
    const boundary = this.#boundary;
    this.#boundary = undefined;
    return boundary === "end" ? this.#nals.refusal ?? boundary : boundary;
  };

  /** Reads a unit or a boundary. False if there is no input for that. */
  #readUnit(): boolean {
    const { offset } = this.#nals;
    const nal = this.#nals.next();
    const bytes = this.#nals.offset - offset;
    const units = typeof nal === "string" ? 0 : 1;
    this.#frames.counters.bytes += bytes;
    this.#frames.budget.spend(bytes * BYTE_WORK + units * UNIT_WORK);
    if (nal === "end" || nal === "picture") {
      this.#boundary = nal;
      this.#slices.endPicture();
    }
    if (typeof nal === "string") return nal !== "needs-input";
    const { parameterSets } = this.#slices;
    const { rereadBytes } = parameterSets;
    this.#slices.read(nal);
    this.#frames.budget.spend(
      (parameterSets.rereadBytes - rereadBytes) * BYTE_WORK,
    );
    return true;
  }

  constructor(nals: NalReader, frames: FrameDecoder, noDelay: boolean = false) {
    this.#nals = nals;
    this.#frames = frames;
    this.#noDelay = noDelay;
    nals.buffer.limit = unitBytesOf(undefined, frames.budget.limits);
    this.#slices = new SliceReader(frames.emit, (sps) => {
      this.sps = sps;
      nals.buffer.limit = frames.budget.unitBytesAfter(sps);
    }, frames.budget.limits);
  }

  get work(): number {
    return this.#frames.work;
  }

  /** `ends` is what the bytes are known to end with. */
  push(bytes: Uint8Array, timestamp?: number, ends?: "unit" | "picture"): void {
    const unit = this.#noDelay ? "unit" : undefined;
    this.#nals.push(bytes, timestamp, ends ?? unit);
  }

  /** After `reset`, stands in for a signature that a seek has passed over. */
  assumeOldX264(old: boolean): void {
    this.#slices.assumeOldX264(old);
  }

  flush(): void {
    this.#nals.end();
  }

  next(): Frame | "needs-input" | "pending" {
    return this.#frames.next(this.#source);
  }

  wait(): Promise<void> | undefined {
    return this.#frames.wait();
  }

  reset(): void {
    this.#nals.reset();
    this.#slices.reset();
    this.#boundary = undefined;
    this.#frames.reset();
  }

  dispose(): void {
    this.#nals.reset();
    this.#slices.reset();
    this.#frames.dispose();
  }
}
