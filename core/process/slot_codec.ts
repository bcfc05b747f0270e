/**
 * The parts of a codec whose frames refer to numbered slots and come out in
 * order: VP8, VP9 and AV1. `streams/codecs/simple/` makes a whole decoder of them.
 *
 * A packet may hold several frames, and gives the last one that it shows. The
 * process knows which surface lies in which slot, and which are still needed.
 * The reader knows all that headers leave behind for later headers. The two
 * never disagree: the slots of a frame that is read but not decoded are emptied.
 *
 * @module
 */
import type { Controls } from "../controls.ts";
import type { DecodeError } from "../errors.ts";
import type { Plane } from "../picture.ts";
import type { Later } from "./delivery.ts";
import type { Threads } from "./process.ts";
import type { PictureHeader } from "./simple_codec.ts";

/** Parses the headers of each packet. It needs no WebAssembly. */
export interface FrameReader<Header extends PictureHeader> {
  /**
   * The frames in `data`, each with `slots`. One is read only after the one
   * before has been passed to the back end, and may keep a view of `data`.
   *
   * `type` is `"I"` only where decoding can start. `reference` is true if a
   * later frame may need anything that the back end makes of this one. `memory`
   * is that of the whole decoder, with the frames of other sizes in its slots.
   *
   * @throws {DecodeError} At a frame that cannot be read, which must change no
   * slot. The code is `"missing-reference"` if it needs one that has not come.
   */
  read(data: Uint8Array): Iterable<Header>;
  /**
   * Takes what stays valid, such as a sequence header, of a packet that a seek drops.
   * Without it, such a packet is `read`.
   */
  skip?(data: Uint8Array): void;
  /** For a seek. What stays valid throughout a stream is kept. */
  reset(): void;
}

/** What a back end is told beside a frame's header. */
export interface FrameJob<Surface> {
  /**
   * What the slots hold before this frame. One that it reads is empty only with
   * `showUnrecovered`, and counts as grey.
   */
  readonly slots: readonly (Surface | undefined)[];
  /**
   * The surfaces that are in a slot, wait for output, or are read or written by
   * a frame whose result has not been taken. Any other may be used again.
   */
  readonly held: ReadonlySet<Surface>;
  readonly controls: Controls;
}

/** A frame that is decoded, or will be. */
export interface FrameResult<Surface> {
  readonly surface: Surface;
  /** What was lost of it, and has been concealed. */
  readonly damage: Later<readonly DecodeError[]>;
  /** What it reads outside the slots, to be `held` until the result is taken. */
  readonly reads?: readonly Surface[];
}

/** Decodes frames onto surfaces, whose form is its own. */
export interface FrameBackend<Header extends PictureHeader, Surface> {
  /** Present if results come later. The process waits until they are `ready`. */
  readonly threads?: Threads;
  /**
   * False if the frame needs another module, or memory that is planned anew. The
   * process then delivers all frames, empties the slots and makes a new back end.
   */
  fits(header: Header): boolean;
  /**
   * Starts a frame that repeats none, and copies what it needs of the packet.
   *
   * @throws {DecodeError} Only if there is no memory for it.
   */
  decode(header: Header, job: FrameJob<Surface>): FrameResult<Surface>;
  /**
   * The planes of a finished frame, as `header` shows it, each from its first
   * visible sample on. They are valid until the next call of any method.
   */
  planes(surface: Surface, header: Header): readonly Plane[];
  /** Gives the memory back. Frames may be under way. */
  dispose(): void;
}

/**
 * Makes a back end that fits `header`, or gives a promise, which never rejects,
 * after which to ask again: see `LazyModule`.
 *
 * @throws {DecodeError} If there is no module or no memory for it.
 */
export type BackendMaker<Header extends PictureHeader, Surface> = (
  header: Header,
) => FrameBackend<Header, Surface> | Promise<void>;
