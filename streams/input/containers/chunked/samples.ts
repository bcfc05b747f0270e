/** What the AVI and FLV parsers have in common. @module */
import type { Bitstream } from "../../../../core/codecs.ts";
import type { Chunk, Grammar } from "./reader.ts";

/** A coded picture. Its bytes are valid until the next chunk is read. */
export interface Sample {
  readonly bitstream: Bitstream;
  readonly data: Uint8Array;
  /** In microseconds. */
  readonly timestamp: number;
  /** Whether H.264 may be entered here, if the content agrees. */
  readonly key: boolean;
  /** H.264's parameter sets or Theora's headers, if the container has them. */
  readonly record?: Uint8Array;
}

/** Picks the samples of one video stream out of a file's chunks. */
export interface SampleParser {
  readonly grammar: Grammar;
  /** What the headers so far say. Times are in microseconds. */
  readonly frameTime?: number;
  readonly duration?: number;
  /** Frames per second, as a note that nothing depends on. */
  readonly frameRate?: number;
  readonly pixelAspectRatio?: readonly [number, number];
  /** Whether the headers promise more samples than there have been. */
  readonly lacksSamples?: boolean;
  /** Whether the headers promise video. */
  readonly hasVideo: boolean;
  /** @throws {DecodeError} If there is no video that can be decoded. */
  read(chunk: Chunk): Sample | undefined;
}
