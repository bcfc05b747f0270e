/** The contract of the containers that have no index. @module */
import type { DecodeError } from "../errors.ts";
import type { AudioStream } from "../mpeg/audio_stream.ts";
import type { ElementaryStream } from "./elementary_stream.ts";

/** A stream of a container, beside the video that is played or that one. */
export interface StreamEntry {
  readonly type: "video" | "audio" | "subtitle" | "other";
  readonly codec: string;
}

/** Reads a container from chunks of any size. It is synchronous, so RTP can use it. */
export interface StreamDemuxer {
  /** Where its pictures come out. */
  readonly video: ElementaryStream;
  /** If set, it gets the first stream of sound that it takes, where the demuxer can. */
  audio?: AudioStream;
  /** The other streams that have shown so far. */
  readonly others: readonly StreamEntry[];
  /**
   * Keeps no view of `bytes`.
   *
   * @throws {DecodeError} If there is no video that can be decoded.
   */
  push(bytes: Uint8Array): void;
  /** As `push`, for the payload of an RTP packet, which may follow a `loss`. */
  pushPayload?(bytes: Uint8Array, loss?: DecodeError): void;
  /**
   * Ends the input.
   *
   * @returns Why video may be missing at the end.
   * @throws {DecodeError} As `push` does.
   */
  flush(): DecodeError | undefined;
  /** A demuxer of the same video, for the bytes from `offset` on. Absent if they state no times. */
  fork?(offset: number): StreamDemuxer;
}
