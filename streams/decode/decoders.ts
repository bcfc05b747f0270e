/** The synchronous decoders. Each loads its codec as it is made. @module */
import type { Bitstream, Codec } from "../../core/codecs.ts";
import { type Limits, limitsOf } from "../../core/limits.ts";
import { loadPlugin, openEngine } from "../codecs/plugins.ts";
import { DecoderContext } from "./context.ts";
import { Decoder } from "./decoder.ts";
import type { Engine } from "./engine.ts";
import { anything, checkOptions } from "./option_rules.ts";
import { DECODER_RULES, type DecoderOptions, LIMIT_RULES } from "./options.ts";

const RULES = { ...DECODER_RULES, sorenson: anything };

async function open(
  bitstream: Bitstream,
  options: DecoderOptions,
): Promise<[Engine, DecoderContext]> {
  const context = new DecoderContext(checkOptions(options, RULES));
  return [await openEngine(bitstream, context), context];
}

class AnyDecoder extends Decoder {
  constructor(engine: Engine, context: DecoderContext) {
    super(engine, context);
  }
}

/**
 * Loads a codec, and makes a synchronous decoder: `push` queues bytes, and
 * `next` does the work.
 *
 * @example Decode a file
 * ```ts
 * import assert from "node:assert/strict";
 * import { createDecoder } from "@framepipe/decoder";
 *
 * const decoder = await createDecoder("h264");
 * decoder.push(await Deno.readFile("fixtures/demo.264"));
 * decoder.flush();
 * for (let result; (result = decoder.next()) !== "needs-input";) {
 *   if (result === "pending") {
 *     await decoder.wait();
 *     continue;
 *   }
 *   assert.equal(result.format, "I420");
 *   result.close();
 * }
 * decoder.dispose();
 * ```
 *
 * @throws {DecodeError} If `options.description` cannot be read.
 */
export async function createDecoder(
  codec: Codec | "sorenson",
  options: Omit<DecoderOptions, "codec"> = {},
): Promise<Decoder> {
  DECODER_RULES.codec("codec", codec);
  return new AnyDecoder(...await open(codec, options));
}

/**
 * The most bytes that a decoder of `codec` ever holds under these limits,
 * whatever its input. For the plan of one stream, see {@linkcode probe}.
 */
export async function planMemory(
  codec: Codec | "sorenson",
  limits: Limits = {},
): Promise<number> {
  DECODER_RULES.codec("codec", codec);
  checkOptions(limits, LIMIT_RULES);
  return (await loadPlugin(codec)).planMemory(limitsOf(limits));
}

/** Decodes H.264. See {@linkcode createDecoder}. */
export class H264Decoder extends Decoder {
  /**
   * Loads the codec, and makes a decoder.
   *
   * @throws {DecodeError} If `options.description` is not an avcC record.
   */
  static async create(options: DecoderOptions = {}): Promise<H264Decoder> {
    return new H264Decoder(...await open("h264", options));
  }

  /** See {@linkcode planMemory}. */
  static planMemory(limits: Limits = {}): Promise<number> {
    return planMemory("h264", limits);
  }
}

/** Decodes a JPEG file, several in a row, or a `multipart/x-mixed-replace` body. */
export class JpegDecoder extends Decoder {
  /** Loads the codec, and makes a decoder. */
  static async create(options: DecoderOptions = {}): Promise<JpegDecoder> {
    return new JpegDecoder(...await open("jpeg", options));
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
    const bitstream = options.sorenson ? "sorenson" : "h263";
    return new H263Decoder(...await open(bitstream, options));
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
    return new TheoraDecoder(...await open("theora", options));
  }
}
