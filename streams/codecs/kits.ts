/** The codecs, each of which is loaded only on use. @module */
import type { Codec } from "../../core/process/simple_codec.ts";
import { DecodeError, missingModule } from "../../core/errors.ts";
import type { Counters } from "../decode/controls.ts";
import type { Frame } from "../frame/frame.ts";
import type { DecoderOptions } from "../decode/options.ts";
import type { CodecKit } from "./simple/kit.ts";
import type { StreamInfo } from "../decode/probe.ts";
import type { Stage } from "../stage/stage_stream.ts";

/** A codec, or a variant of one that only its container tells apart. */
export type Bitstream = Codec | "sorenson";

/**
 * Whether input is cut anywhere, or comes a packet at a time. H.264 has start
 * codes or lengths in either case.
 */
export type Framing = "bytes" | "packets";

/** What every codec's decoder does. `Decoder` is its public face. */
export interface CodecDecoder extends Stage<Uint8Array, Frame> {
  /** `ends` is what the bytes are known to end with. */
  push(bytes: Uint8Array, timestamp?: number, ends?: "unit" | "picture"): void;
  /** Says that input is missing here, to a codec that cannot tell by itself. */
  lose?(): void;
  flush(): void;
  wait(): Promise<void> | undefined;
  reset(): void;
  dispose(): void;
}

const KITS: Record<Exclude<Bitstream, "h264">, () => Promise<CodecKit>> = {
  jpeg: async () => (await import("./jpeg.ts")).kit,
  h263: async () => (await import("./h263.ts")).kit,
  sorenson: async () => (await import("./h263.ts")).sorensonKit,
  theora: async () => (await import("./theora.ts")).kit,
};

/** Loads the parts of a codec, but not its module. */
export function loadKit(bitstream: keyof typeof KITS): Promise<CodecKit> {
  return KITS[bitstream]();
}

/** Loads a codec, and makes a decoder that reads `options` at each picture. */
export async function openDecoder(
  bitstream: Bitstream,
  options: DecoderOptions,
  counters: Counters,
  framing: Framing = "bytes",
): Promise<CodecDecoder> {
  if (bitstream !== "h264") {
    return await openPacketDecoder(bitstream, options, counters, framing);
  }
  const { openByteDecoder } = await import("./h264/byte_decoder.ts");
  return await openByteDecoder(options, counters);
}

/** The same, for the codecs whose decoders also say what they have read. */
export async function openPacketDecoder(
  bitstream: Exclude<Bitstream, "h264">,
  options: DecoderOptions,
  counters: Counters,
  framing: Framing,
): Promise<CodecDecoder & { readonly info: StreamInfo | undefined }> {
  const [kit, { PacketDecoder }] = await Promise.all([
    loadKit(bitstream),
    import("./simple/process.ts"),
  ]);
  if (options.sideData) {
    throw new DecodeError(
      "unsupported",
      `Cannot give the motion vectors or other side data of ${kit.title}: only H.264 has them`,
    );
  }
  const createDecoder = await kit.load(options).catch((error) => {
    // Some hosts refuse to compile from bytes.
    if (!(error instanceof WebAssembly.CompileError)) throw error;
    throw missingModule(kit.codec, error);
  });
  return new PacketDecoder(kit, createDecoder, options, counters, framing);
}

/** Loads only a codec's header parsers. The stage gives one result, or throws. */
export async function openProbe(
  bitstream: Bitstream,
  options: DecoderOptions,
  framing: Framing = "bytes",
): Promise<Stage<Uint8Array, StreamInfo>> {
  if (bitstream === "h264") {
    return new (await import("./h264/probe_stage.ts")).ProbeStage(options);
  }
  const [kit, { PacketProbe }] = await Promise.all([
    loadKit(bitstream),
    import("./simple/probe.ts"),
  ]);
  return new PacketProbe(kit, options, framing);
}
