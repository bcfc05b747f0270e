/** How a codec's frames lie in Ogg, and their times. @module */
import type { Codec } from "../codecs.ts";
import type { OggPacket } from "./logical_stream.ts";

/** What a codec's mapping makes of the first packet of a logical stream. */
export interface OggVideo {
  readonly codec: Codec;
  readonly width?: number;
  readonly height?: number;
  /** As a numerator and a denominator. Absent if the header is damaged. */
  readonly frameRate?: readonly [number, number];
  /** Only for a codec whose frames cannot state it. */
  readonly pixelAspectRatio?: readonly [number, number];
  isFrame(packet: Uint8Array): boolean;
  isKey(packet: Uint8Array): boolean;
  /** Whether a packet takes a frame's time, by its first bytes. */
  isShown(packet: Uint8Array): boolean;
  /** How many frames have been shown when the packet that `granule` marks is done. */
  framesUpTo(granule: bigint): number;
  /** The `description` of the track, if this header completes one. */
  describe?(header: Uint8Array): Uint8Array | undefined;
}

/** Gives nothing for another codec's packet. */
export type OggMapping = (firstPacket: Uint8Array) => OggVideo | undefined;

/** When a frame starts, in microseconds. */
export function timeOf({ frameRate }: OggVideo, frame: number): number {
  return Math.round(frame * 1e6 * frameRate![1] / frameRate![0]);
}

/**
 * The first link of a chain keeps its own times. Each later one starts where the
 * one before it ended.
 */
export class FrameClock {
  /** When the latest frame ends. */
  end: number | undefined;
  /** The least number that the next frame may have. */
  #frame = 0;
  /** What is added to the link's times. Its first frame settles that. */
  #shift: number | undefined;

  beginLink(): void {
    this.#frame = 0;
    this.#shift = undefined;
  }

  /** The time of a frame. One that is not shown has that of the next. */
  stamp(
    video: OggVideo,
    { data, granule, followers }: OggPacket,
  ): number | undefined {
    if (!video.frameRate) return undefined;
    const lasts = Number(video.isShown(data));
    const marked = granule < 0n
      ? 0
      : video.framesUpTo(granule) - followers - lasts;
    // Where a position is absent, absurd or behind, frames are counted.
    const credible = marked > this.#frame && timeOf(video, marked) < 2 ** 52;
    const frame = credible ? marked : this.#frame;
    const time = timeOf(video, frame);
    this.#shift ??= (this.end ?? time) - time;
    this.#frame = frame + lasts;
    this.end = timeOf(video, this.#frame) + this.#shift;
    return time + this.#shift;
  }

  /** For a seek within the link, or to the start of the chain. */
  reset(): void {
    this.#frame = 0;
    this.end = undefined;
  }
}
