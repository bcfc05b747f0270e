/**
 * The contract between a codec and the engine (`streams/decode/engine.ts`).
 *
 * A codec's *decoding process* reads input and decodes pictures. The engine does
 * all that is the same for every codec: it guards the user's callbacks, keeps
 * events and frames in order, stamps times, tells of a new size, counts, copies
 * or lends samples, and throws an error only after the good frames before it.
 *
 * @module
 */
import type { ColorSpace } from "../color_space.ts";
import type { ProcessOptions } from "../controls.ts";
import type { DecodeError } from "../errors.ts";
import type { EventSink } from "../events.ts";
import type { Keeper, SideData } from "../side_data.ts";
import type { AllLimits } from "../limits.ts";
import type { FrameMetadata } from "../metadata.ts";
import type { BitDepth, FrameFormat, Plane } from "../picture.ts";
import type { Delivery, Later } from "./delivery.ts";
import type { Packet, TrackConfig } from "./packet.ts";
import type { StreamInfo } from "./stream_info.ts";

/** What pushed bytes are known to end with: a whole NAL unit, or a picture too. */
export type Ending = "unit" | "picture";

/** What the engine gives a decoding process. */
export interface EngineServices {
  readonly limits: AllLimits;
  /** To be read at each picture, as the user may change the controls. */
  readonly controls: ProcessOptions;
  /** For the constructor of the process's `Delivery`. */
  readonly report: EventSink;
  /**
   * Counts work that is about to be done: 1 for a block of 16x16 pixels.
   *
   * @throws {DecodeError} If that is past `maxWork`.
   */
  readonly spend: (work: number) => void;
  /** Counts input that is used up, in which `units` were found. It may throw too. */
  consume(bytes: number, units: number): void;
}

/** What the caller's thread does: decode or wait for workers, wait for input, or anything else. */
export type Activity = "decoding" | "input" | "other";

/** The threads of a back end whose results come later. */
export interface Threads {
  /** How many pictures without a result keep them busy. It may rise. */
  readonly lookahead: number;
  /** The first picture must wait for this result. */
  readonly ready: Later<void>;
  /**
   * Says that the caller can do nothing but wait for the oldest result or, if it
   * `needsInput`, ask for that.
   *
   * @returns Whether this thread did some of the work instead.
   */
  assist(needsInput: boolean): boolean;
  /**
   * Says what the caller's thread does from now on; `assist` implies `"decoding"`.
   * `"other"` comes with how much input is `remaining`, in any unit, if that is known.
   */
  note(activity: Activity, remaining?: number): void;
  /** Settles when another result may have come. It never rejects. */
  wait(): Promise<void>;
  /** Ends the workers that were kept for this decoder's next seek. It holds no memory. */
  readonly close: () => void;
}

/**
 * Decodes one codec. `Store` is its own form of a frame that waits for output.
 * No method calls the user: events and frames leave through `delivery`.
 */
export interface Process<Store = unknown> {
  readonly delivery: Delivery<Store>;
  /** What the latest headers say. */
  readonly info: StreamInfo | undefined;
  /** Without them, `step` is called only while the delivery is idle. */
  readonly threads?: Threads;
  /** With threads, whether `step` can do nothing until the delivery is idle. */
  readonly stalled?: boolean;
  /** A count that rises with each picture decoded. The engine pauses after one. */
  readonly decoded: number;

  /**
   * Queues bytes of a raw stream, cut anywhere. Where a codec has no such form,
   * each call is one packet. The bytes stay valid until `step` needs input.
   */
  push(bytes: Uint8Array, timestamp?: number, ends?: Ending): void;
  /** Queues the data of a packet, in the form that the last `configure` named. */
  pushPacket(packet: Packet, ends: Ending): void;
  /**
   * Takes a track's headers at once. No input is queued at that time.
   *
   * @throws {DecodeError} If they cannot be read, which counts as damage.
   */
  configure(config: TrackConfig): void;
  /**
   * Takes at once the parameter sets of a packet that a seek leaves out. No
   * input is queued at that time, and the same packet may come twice.
   */
  skip?(packet: Packet): void;
  /** Queues a mark: packets are missing here, or the user has flushed. */
  mark(what: "loss" | "end"): void;

  /**
   * Does a bounded piece of work. At the mark of an end it finishes what is
   * open, queues the output of all frames, and gives `"end"`. A promise, which
   * never rejects, says that a module is loading.
   *
   * @throws {DecodeError} If decoding cannot go on.
   */
  step(): "worked" | "needs-input" | "end" | Promise<void>;
  /**
   * After an end has been delivered: an error that was held back, because more input
   * might have shown it to be mere damage. It is given once.
   */
  takeRefusal(): DecodeError | undefined;
  /** Presents a frame that the delivery has given. Valid until the next `step`. */
  pictureOf(store: Store): Picture;

  /** Drops the queued input, and keeps parameter sets. A step may be under way. */
  dropInput(): void;
  /** Drops all pictures, and gives their memory back. More input may follow. */
  dropPictures(): void;
}

/** A frame whose turn has come. */
export interface Picture {
  /**
   * Only a `"shown"` one is given. One that is `"skipped"` at the user's wish is
   * counted. It and a `"lost"` one advance the clock of later frames. A `"hidden"`
   * one, such as a frame before the point of recovery, leaves no trace.
   */
  readonly state: "shown" | "skipped" | "lost" | "hidden";
  /** In microseconds. By default it follows the frame before. */
  readonly timestamp?: number;
  /** With `fieldCount`, 2 by default, tells when the next frame follows. */
  readonly frameRate?: number;
  readonly fieldCount?: number;
  /** Whether damage may show in it. */
  readonly concealed: boolean;
  /** Asked only of a shown one. */
  describe(): PictureInfo;
  /** Each from its first visible sample on; none for side data alone. */
  planes(): readonly Plane[];
  /** Present if the user asked for it. What it refers to must pass `keep`. */
  sideData?(keep: Keeper): SideData;
}

/** What a codec knows about a frame, beside its samples and time. See `Frame`. */
export interface PictureInfo {
  readonly width: number;
  readonly height: number;
  readonly format: FrameFormat;
  /** By default that of the format. */
  readonly bitDepth?: BitDepth;
  readonly colorSpace: ColorSpace;
  /** The code point of H.273, as `colorSpace` cannot name every matrix. */
  readonly matrixCoefficients?: number;
  /** Whether a conversion to RGB is to be that of libjpeg, bit for bit. */
  readonly jfif?: boolean;
  readonly pixelAspectRatio?: readonly [number, number];
  readonly rotation?: 0 | 90 | 180 | 270;
  readonly flip?: boolean;
  readonly type: "I" | "P" | "B";
  readonly interlaced: boolean;
  /** It may be called at any later time, so it must not hold the samples. */
  readonly metadata: () => FrameMetadata;
}
