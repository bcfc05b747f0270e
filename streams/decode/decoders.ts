/** The public decoders of JPEG, H.263 and Theora. Each loads in `create`. @module */
import {
  type Bitstream,
  type CodecDecoder,
  type Framing,
  openPacketDecoder,
} from "../codecs/kits.ts";
import { Panel } from "./controls.ts";
import { Decoder } from "./decoder.ts";
import type { DecoderOptions } from "./options.ts";
import type { StreamInfo } from "./probe.ts";

async function open(
  bitstream: Exclude<Bitstream, "h264">,
  options: DecoderOptions,
  framing: Framing,
): Promise<[CodecDecoder, Panel, () => StreamInfo | undefined]> {
  const panel = new Panel(options);
  const decoder = await openPacketDecoder(
    bitstream,
    panel.options,
    panel.counters,
    framing,
  );
  return [decoder, panel, () => decoder.info];
}

/** Decodes a JPEG file, several in a row, or a `multipart/x-mixed-replace` body. */
export class JpegDecoder extends Decoder {
  /** Loads the codec, and makes a decoder. */
  static async create(options: DecoderOptions = {}): Promise<JpegDecoder> {
    return new JpegDecoder(...await open("jpeg", options, "bytes"));
  }
}

/** Options for {@linkcode H263Decoder}. */
export interface H263DecoderOptions extends DecoderOptions {
  /** Takes the variant that FLV has. Each `push` must then be one picture. */
  readonly sorenson?: boolean;
}

/** Decodes H.263, or its Sorenson variant. */
export class H263Decoder extends Decoder {
  /** Loads the codec, and makes a decoder. */
  static async create(options: H263DecoderOptions = {}): Promise<H263Decoder> {
    return new H263Decoder(
      ...await (options.sorenson
        ? open("sorenson", options, "packets")
        : open("h263", options, "bytes")),
    );
  }
}

/**
 * Decodes Theora in Ogg. With a `description`, which has the three headers as
 * Matroska laces them, each `push` must be one bare packet instead.
 */
export class TheoraDecoder extends Decoder {
  /**
   * Loads the codec, and makes a decoder.
   *
   * @throws {DecodeError} If `options.description` cannot be read.
   */
  static async create(options: DecoderOptions = {}): Promise<TheoraDecoder> {
    const framing = options.description ? "packets" : "bytes";
    return new TheoraDecoder(...await open("theora", options, framing));
  }
}
