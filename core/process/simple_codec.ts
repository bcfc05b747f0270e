/**
 * The parts of a codec whose pictures come one to a packet, in display order:
 * JPEG, H.263 and Theora. `streams/codecs/simple/` makes a whole decoder of them.
 * The codecs of `slot_codec.ts` share the headers and the framing.
 *
 * @module
 */
import type { ColorSpace } from "../color_space.ts";
import type { Controls } from "../controls.ts";
import type { DecodeError } from "../errors.ts";
import type { FrameMetadata } from "../metadata.ts";
import type { FrameFormat, Plane } from "../picture.ts";

/** Tells of damage that decoding goes on after. It never throws. */
export type DamageSink = (error: DecodeError) => void;

/** The same for a framer. Damage is taken to cost a picture, unless it is `"harmless"`. */
export type FramingSink = (error: DecodeError, cost?: "harmless") => void;

/** A coded picture, or a header. */
export interface CodedPacket {
  /** Valid until the framer's next call. */
  readonly data: Uint8Array;
  /** As in a `Packet`. */
  readonly alpha?: Uint8Array;
  /** Where it begins, counted over all the bytes that the framer was given. */
  readonly byteOffset: number;
  /** In microseconds, if the framing has times. */
  readonly timestamp?: number;
}

/** Cuts a stream of bytes into packets, in time and memory linear in them. */
export interface Framer {
  /** Whether it holds back no whole packet, so that only a flush calls `end`. */
  readonly eager?: boolean;
  /**
   * Takes more bytes, cut anywhere, once `next` has given nothing. They stay
   * valid until it gives nothing again.
   */
  push(bytes: Uint8Array): void;
  /** Lets `next` give what is held back. More bytes may follow. */
  end(): void;
  /**
   * The next packet, if the bytes so far complete one.
   *
   * @throws {DecodeError} If nothing in the input can be decoded.
   */
  next(): CodedPacket | undefined;
  /** Drops the bytes that are held, as for a seek. Offsets count from 0 again. */
  reset(): void;
}

/** What a frame does with the slots. In a mask, bit `n` stands for slot `n`. */
export interface SlotUse {
  /** The slots without which it cannot be decoded. */
  readonly reads: number;
  /** The slots that hold it afterwards. */
  readonly writes: number;
  /** Whether it is decoded but not shown. */
  readonly hidden?: boolean;
  /** If it has no data of its own, the slot that it shows. `reads` has that too. */
  readonly repeats?: number;
  /** Slots that take the old frame of another slot, before the `writes`. */
  readonly copies?: readonly (readonly [to: number, from: number])[];
}

/** What the headers say about a picture, before any of it is decoded. */
export interface PictureHeader {
  /** The size of the frame that it gives. */
  readonly width: number;
  readonly height: number;
  readonly format: FrameFormat;
  readonly colorSpace: ColorSpace;
  /** Whether a conversion to RGB is to be that of libjpeg, bit for bit. */
  readonly jfif?: boolean;
  readonly rotation?: 0 | 90 | 180 | 270;
  readonly flip?: boolean;
  /** Limits hold for `metadata.coded`. */
  readonly metadata: FrameMetadata;
  readonly type: "I" | "P";
  /** Whether a later picture may be predicted from it. */
  readonly reference: boolean;
  /** Without them, a P picture needs the last reference, in its own size. */
  readonly slots?: SlotUse;
  /** In microseconds, if the coded stream has a clock of its own. */
  readonly timestamp?: number;
  /** As in `StreamInfo`. */
  readonly codecString: string;
  readonly profile: string;
  readonly level?: string;
  /** A tool that it uses and that is not built, such as "arithmetic coding". */
  readonly unsupported?: string;
  /** The most bytes that decoding it takes, beside those of its packet. */
  readonly memory: number;
}

/** Parses the headers of each packet. It needs no WebAssembly. */
export interface HeaderReader<Header extends PictureHeader> {
  /**
   * The picture in `data`, or nothing if that only has headers for later ones.
   * The result may keep a view of `data`.
   *
   * @throws {DecodeError} If they cannot be read. The next packet may be good.
   */
  read(data: Uint8Array): Header | undefined;
  /** For a seek. What stays valid throughout a stream is kept. */
  reset(): void;
}

/** Decodes pictures. It takes memory at the first, and plans it anew as needed. */
export interface Reconstructor<Header extends PictureHeader> {
  /**
   * Decodes the picture that was read last. What is lost of it is reported and
   * concealed, and a reference that is missing, or of another format, is grey.
   *
   * @returns Three planes, each from its first visible sample on. They are valid
   * until the next call.
   * @throws {DecodeError} Only if there is no memory for it.
   */
  decode(header: Header, report: DamageSink, controls: Controls): Plane[];
  /** Forgets the reference pictures, and gives the memory back. */
  dispose(): void;
}
