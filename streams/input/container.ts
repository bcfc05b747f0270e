/**
 * What the reader of a container implements. It only finds samples: `Track`
 * adds what all containers share. Times are in microseconds.
 *
 * @module
 */
import type { AudioSink } from "../../core/audio.ts";
import type { Bitstream } from "../../core/codecs.ts";
import type { AllLimits } from "../../core/limits.ts";
import type { TrackInfo } from "../../core/process/stream_info.ts";
import type { CaptureOptions } from "../decode/options.ts";
import type { Presentation } from "../frame/presentation.ts";
import type { DamageLog } from "./damage_log.ts";
import type { ByteSource, SourceOptions } from "./sources/source.ts";

export type { TrackInfo };

/** The video track that is played. */
export interface PlayedVideo {
  /** The container's identifier of the codec, for `unsupportedCodec`. */
  readonly id: string;
  /** Absent if it cannot be decoded. */
  readonly codec: Bitstream | undefined;
  readonly width?: number;
  readonly height?: number;
  /** As stated. It is believed if the times agree with it. */
  readonly frameRate?: number;
  readonly presentation?: Presentation;
}

/** A still picture that is made of coded tiles, row by row. Often there is one. */
export interface Photo extends PlayedVideo {
  readonly width: number;
  readonly height: number;
  readonly presentation: Presentation;
  /** The size of each tile. Those at the right and the bottom are cut off. */
  readonly tile: { readonly width: number; readonly height: number };
  readonly columns: number;
  readonly tileCount: number;
  /** How each tile is cropped and turned to get that size, if any is. Each has a `crop`. */
  readonly tileGeometry?: readonly Presentation[];
  /** See the option of that name. */
  readonly operatingPoint?: number;
  /** A property that the file calls essential, and that is not applied. */
  readonly ignored?: string;
  /** Small copies of it. */
  readonly thumbnails?: readonly Photo[];
  /** A sample's timestamp is the number of its tile. */
  readonly demux: (context: DemuxContext) => Demuxer;
}

/** A stretch of a track that is shown. */
export interface Edit {
  /** The samples' timestamps, from this one up to but without `to`. */
  readonly from: number;
  readonly to: number;
  /** What to add to them for the time at which they are shown. */
  readonly shift: number;
}

/** A coded picture as its container has it. Nothing changes its bytes later. */
export interface Sample {
  readonly data: Uint8Array;
  /** When it is shown. If absent, it is estimated from the neighbours. */
  readonly timestamp?: number;
  readonly duration?: number;
  readonly key: boolean;
  /** See `TrackConfig`. The same object until it changes. */
  readonly description?: Uint8Array;
  /** See `Packet`. */
  readonly alpha?: Uint8Array;
  /** These two only where they may differ from `Container.video`. */
  readonly codec?: Bitstream;
  readonly presentation?: Presentation;
}

/** One pass over the video's samples, in decoding order. */
export interface Demuxer {
  /**
   * After damage it notes that in its context and reads on. It throws only for
   * a limit, an abort, a failure of the source, or video that is refused.
   */
  next(): Promise<Sample | undefined>;
}

/** What a container's reader is held to. */
export interface TrackContext extends SourceOptions, CaptureOptions {
  readonly limits: AllLimits;
  /** Whether a pass will ask for sound, so that its index must be read. */
  readonly audio?: boolean;
  /**
   * Counts work that is about to be done.
   *
   * @throws {DecodeError} If that is past `maxWork`.
   */
  spend(work: number): void;
}

/** The context of one pass. */
export interface DemuxContext extends TrackContext {
  readonly damage: DamageLog;
  /** Takes the packets of the first track of sound that can be copied, on the samples' clock. */
  readonly onAudio?: AudioSink;
  /** If set, no more than so many bytes of each sample are needed. */
  readonly headBytes?: number;
}

/**
 * A file whose headers and index have been read. If its source has a size, any
 * number of demuxers may read it at once. A stream allows one.
 */
export interface Container {
  /** What to call it in a message, such as `"MP4 file"`. */
  readonly name: string;
  readonly tracks: readonly TrackInfo[];
  /** Absent if there is no video at all. */
  readonly video: PlayedVideo | undefined;
  /** Present if `video` is a still picture, whose tiles are the samples. */
  readonly photo?: Photo;
  /** Whether `demux` may be called more than once. */
  readonly seekable: boolean;
  /** Set by `openContainer`. It tells what reading more would cost. */
  readonly source?: ByteSource;
  /** In order, and at least one. Absent if all is shown. */
  readonly edits?: readonly Edit[];
  /** Set if its samples are timed in decoding order, and none is marked as key. */
  readonly hasDecodingTimes?: boolean;
  /** The unit of its times, to which a sought time is rounded. */
  readonly tick?: number;
  /**
   * For how long frames are shown, if the file states that credibly. Otherwise
   * `durationOf` measures it.
   */
  duration?(context: TrackContext): Promise<number | undefined>;
  /**
   * For how long its headers say that it lasts, or else when it ends. That is often
   * stale, and serves only where nothing can be measured.
   */
  readonly stated?: { readonly length?: number; readonly end?: number };
  /** Starts at the first sample. */
  demux(context: DemuxContext): Demuxer;
  /**
   * Starts at or shortly before the last key frame up to `time`, which may be
   * infinite. It gives nothing if reading on from the time `after` is as good.
   */
  demuxAt?(
    time: number,
    after: number,
    context: DemuxContext,
  ): Promise<Demuxer | undefined>;
}

/**
 * Reads headers only, and leaves `source` open.
 *
 * @throws {DecodeError} If they cannot be read; never for a codec that is unknown.
 */
export type ContainerOpener = (
  source: ByteSource,
  context: TrackContext,
) => Promise<Container>;
