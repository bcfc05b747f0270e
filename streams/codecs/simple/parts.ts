import type { Bitstream } from "../../../core/codecs.ts";
import type { AllLimits } from "../../../core/limits.ts";
import type {
  Framer,
  FramingSink,
  HeaderReader,
  PictureHeader,
  Reconstructor,
} from "../../../core/process/simple_codec.ts";
import type { DecoderOptions } from "../../decode/options.ts";

/** The parts of a codec, as `core/process/simple_codec.ts` describes them. */
export interface SimpleCodec<Header extends PictureHeader = PictureHeader> {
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
  /**
   * `options.description` has the headers that a container keeps apart.
   *
   * @throws {DecodeError} If those cannot be read.
   */
  createReader(options: DecoderOptions): HeaderReader<Header>;
  /** Whether a picture may pass the default `maxPixels`. One that is set holds. */
  isExempt?(header: Header, packetBytes: number): boolean;
  /** The greatest `memory` of a header whose coded size is at most this. */
  memoryUpTo(width: number, height: number): number;
  /** The greatest `memory` of a header that `isExempt`. */
  readonly exemptMemory?: number;
  /** Loads the module, and the software path if `options.entropy` asks for it. */
  load(options: DecoderOptions): Promise<() => Reconstructor<Header>>;
}
