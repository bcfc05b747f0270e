import type {
  Codec,
  Framer,
  FramingSink,
  HeaderReader,
  PictureDecoder,
  PictureHeader,
} from "../../../core/process/simple_codec.ts";
import type { AllLimits } from "../../../core/limits.ts";
import type { DecoderOptions } from "../../decode/options.ts";

/** Joins the `core/` and `hw/` parts of one codec. See `core/process/simple_codec.ts`. */
export interface CodecKit<Header extends PictureHeader = PictureHeader> {
  readonly codec: Codec;
  /** What to call it in a message. */
  readonly title: string;
  /**
   * For input that is a stream of bytes; a container or RTP has cut its packets
   * already. It reports and drops a packet of more than `maxUnitBytes`.
   */
  createFramer(limits: AllLimits, report: FramingSink): Framer;
  /**
   * `options.description` has the headers that a container keeps apart.
   *
   * @throws {DecodeError} If those cannot be read.
   */
  createReader(options: DecoderOptions): HeaderReader<Header>;
  /** Whether a picture may pass the default `maxPixels`. One that is set holds. */
  isExempt?(header: Header, packetBytes: number): boolean;
  /** Loads the module, and the software path if `options.entropy` asks for it. */
  load(options: DecoderOptions): Promise<() => PictureDecoder<Header>>;
}
