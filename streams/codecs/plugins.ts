/** The table of plugins: all that joins a codec to the engine, loaded on use. @module */
import { type Bitstream, CODECS } from "../../core/codecs.ts";
import { DecodeError, missingModule } from "../../core/errors.ts";
import type { AllLimits } from "../../core/limits.ts";
import type { Inspector, Packet } from "../../core/process/packet.ts";
import type { EngineServices, Process } from "../../core/process/process.ts";
import type { StreamInfo } from "../../core/process/stream_info.ts";
import type { DecoderContext } from "../decode/context.ts";
import type { Engine } from "../decode/engine.ts";
import type { DecoderOptions } from "../decode/options.ts";
import type { Stage } from "../stage/stage_stream.ts";
import type { CodecTraits } from "./simple/parts.ts";

/** Takes raw bytes or packets. It gives one result, or throws. */
type Probe = Stage<Uint8Array | Packet, StreamInfo>;

/** Joins the `core/` and `hw/` parts of one codec. Only `load` needs a module. */
export interface CodecPlugin {
  /** Whether its frames can have `sideData`. */
  readonly hasSideData?: boolean;
  /** For seeking. It may keep state from packet to packet. */
  createInspector(): Inspector;
  /** Cuts a raw stream into packets, for a codec that has no NAL units. */
  readonly createFramer?: CodecTraits["createFramer"];
  createProbe(options: DecoderOptions): Probe | Promise<Probe>;
  /**
   * Loads what `options` need. The function that it gives throws a `DecodeError`
   * if `options.description` cannot be read.
   */
  load(options: DecoderOptions): Promise<(engine: EngineServices) => Process>;
  /** The most bytes that one thread's decoder holds for any stream within `limits`. */
  planMemory(limits: AllLimits): number;
}

const PLUGINS: Record<Bitstream, () => Promise<CodecPlugin>> = {
  h264: async () => (await import("./h264/plugin.ts")).plugin,
  hevc: async () => (await import("./hevc/plugin.ts")).plugin,
  vp8: async () => (await import("./vp8.ts")).plugin,
  vp9: async () => (await import("./vp9.ts")).plugin,
  av1: async () => (await import("./av1.ts")).plugin,
  jpeg: async () => (await import("./jpeg.ts")).plugin,
  h263: async () => (await import("./h263.ts")).plugin,
  sorenson: async () => (await import("./h263.ts")).sorensonPlugin,
  theora: async () => (await import("./theora.ts")).plugin,
};

/** Loads the parts of a codec, but not its module. */
export function loadPlugin(bitstream: Bitstream): Promise<CodecPlugin> {
  return PLUGINS[bitstream]();
}

/** Loads a codec, and makes a decoder. It takes no memory before its first picture. */
export async function openEngine(
  bitstream: Bitstream,
  context: DecoderContext,
): Promise<Engine> {
  const { codec, title } = CODECS[bitstream];
  const [plugin, { Engine }] = await Promise.all([
    loadPlugin(bitstream),
    import("../decode/engine.ts"),
  ]);
  const { sideData, sideDataIfAny } = context.options;
  if (sideData && !sideDataIfAny && !plugin.hasSideData) {
    throw new DecodeError(
      "unsupported",
      `Cannot give the motion vectors or other side data of ${title}: only H.264 and HEVC have them`,
    );
  }
  const createProcess = await plugin.load(context.options).catch((error) => {
    // Some runtimes refuse to compile from bytes.
    if (!(error instanceof WebAssembly.CompileError)) throw error;
    throw missingModule(codec, error);
  });
  return new Engine(bitstream, createProcess, context);
}
