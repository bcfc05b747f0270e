import type { Bitstream } from "../../../core/codecs.ts";
import type { AllLimits } from "../../../core/limits.ts";
import type {
  Framer,
  FramingSink,
  HeaderReader,
  PictureHeader,
  Reconstructor,
} from "../../../core/process/simple_codec.ts";
import type {
  BackendMaker,
  FrameBackend,
  FrameReader,
} from "../../../core/process/slot_codec.ts";
import type { DecoderOptions } from "../../decode/options.ts";

/** What both kinds of codec tell of their input and their memory. */
export interface CodecTraits<Header extends PictureHeader = PictureHeader> {
  readonly id: Bitstream;
  /** Whether decoding can start at any packet. */
  readonly intraOnly?: boolean;
  /** Whether an empty packet repeats a picture, rather than stands for a dropped one. */
  readonly hasEmptyPictures?: boolean;
  /**
   * For input that is a stream of bytes. It reports and drops a packet of more
   * than `maxUnitBytes`. Without one, each `push` is a packet.
   */
  createFramer?(
    limits: AllLimits,
    report: FramingSink,
    options: DecoderOptions,
  ): Framer | undefined;
  /** Whether a picture may pass the default `maxPixels`. One that is set holds. */
  isExempt?(header: Header, packetBytes: number): boolean;
  /** The part of a header's `memory` that a back end leaves untaken for its first `frames`. */
  unusedMemory?(header: Header, frames: number): number;
  /** How many times a packet's size its buffers may take, if not `PACKET_COPIES`. */
  readonly packetCopies?: number;
  /** The greatest `memory` of a header whose coded size is at most this. */
  memoryUpTo(width: number, height: number): number;
  /** The greatest `memory` of a header that `isExempt`. */
  readonly exemptMemory?: number;
}

/** The parts of a codec, as `core/process/simple_codec.ts` describes them. */
export interface SimpleCodec<Header extends PictureHeader = PictureHeader>
  extends CodecTraits<Header> {
  /** As in `SlotCodec`. */
  createReader(options: DecoderOptions): HeaderReader<Header>;
  /**
   * Loads the module, and the software path if `options.entropy` asks for it.
   * Threads take a whole back end, since they need several surfaces.
   */
  load(
    options: DecoderOptions,
  ): Promise<
    (first: Header) => Reconstructor<Header> | FrameBackend<Header, unknown>
  >;
}

/** The parts of a codec, as `core/process/slot_codec.ts` describes them. */
export interface SlotCodec<
  Header extends PictureHeader = PictureHeader,
  Surface = unknown,
> extends CodecTraits<Header> {
  /** Whether it takes `entropy: "software"`, which is otherwise refused. */
  readonly hasSoftwarePath?: boolean;
  /**
   * `options.description` has the headers that a container keeps apart.
   *
   * @throws {DecodeError} If those cannot be read.
   */
  createReader(options: DecoderOptions): FrameReader<Header>;
  /** Loads the module that most streams need: see `ModuleSet`. */
  load(options: DecoderOptions): Promise<BackendMaker<Header, Surface>>;
}
