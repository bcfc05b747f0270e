import type { NalReader } from "../../core/h264/nal_reader.ts";
import { SliceReader } from "../../core/h264/slice_reader.ts";
import type { Frame } from "../frame.ts";
import type { DecoderOptions } from "../options.ts";
import { workOfBytes } from "../pacer.ts";
import type { Stage } from "../stage_stream.ts";
import {
  FrameDecoder,
  loadBackend,
  type SliceSource,
} from "./frame_decoder.ts";
import { openNalReader } from "./open_reader.ts";

/** Loads what `options` need, and makes a decoder. */
export async function openByteDecoder(
  options: DecoderOptions,
): Promise<ByteDecoder> {
  const nals = openNalReader(options);
  const frames = new FrameDecoder(await loadBackend(options), options);
  return new ByteDecoder(nals, frames);
}

/** All three H.264 stages in one, with no copy and no promise between them. */
export class ByteDecoder implements Stage<Uint8Array, Frame> {
  readonly #nals: NalReader;
  readonly #slices: SliceReader;
  readonly #frames: FrameDecoder;
  #work = 0;

  readonly #source: SliceSource = () => {
    const nal = this.#nals.next();
    if (typeof nal === "string") return nal;
    const slice = this.#slices.read(nal);
    if (!slice) this.#work += workOfBytes(nal.data.length);
    return slice;
  };

  constructor(nals: NalReader, frames: FrameDecoder) {
    this.#nals = nals;
    this.#slices = new SliceReader(frames.emit);
    this.#frames = frames;
  }

  get work(): number {
    return this.#work + this.#frames.work;
  }

  push(bytes: Uint8Array, timestamp?: number): void {
    this.#nals.push(bytes, timestamp);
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
    this.#frames.reset();
  }

  dispose(): void {
    this.#nals.reset();
    this.#frames.dispose();
  }
}
