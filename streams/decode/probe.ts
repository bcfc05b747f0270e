import type { Limits } from "../../core/limits.ts";
import type { StreamInfo } from "../../core/process/stream_info.ts";
import { loadKit } from "../codecs/kits.ts";
import type { SourceOptions, VideoSource } from "../input/sources/source.ts";
import {
  type CaptureOptions,
  DECODER_RULES,
  type DecoderOptions,
  SOURCE_RULES,
} from "./options.ts";
import { StageStream } from "../stage/stage_stream.ts";
import { byFormat } from "./by_format.ts";
import { checkOptions } from "./option_rules.ts";

/** Options for {@linkcode probe}. */
export interface ProbeOptions
  extends
    Pick<DecoderOptions, "codec" | "description">,
    Limits,
    CaptureOptions,
    SourceOptions {}

/**
 * Describes a stream without decoding a picture. It reads up to the headers of
 * the first one, and then cancels `source`; a capture is read whole. Streams
 * that use a tool which framepipe lacks, or that are past a limit, are described
 * too; limits shape `memory`.
 *
 * @example Read a file's size
 * ```ts
 * import assert from "node:assert/strict";
 * import { probe } from "@framepipe/decoder";
 *
 * const info = await probe((await Deno.open("fixtures/demo.264")).readable);
 * assert.equal(info.profile, "High");
 * console.log(`${info.width}x${info.height}`);
 * ```
 *
 * @throws {DecodeError} If the input is no video that is known, or has no headers.
 */
export async function probe(
  source: VideoSource,
  options: ProbeOptions = {},
): Promise<StreamInfo> {
  checkOptions(options, { ...DECODER_RULES, ...SOURCE_RULES });
  const [{ openSource }, { containerOf }] = await Promise.all([
    import("../input/sources/source.ts"),
    import("../input/open.ts"),
  ]);
  const { description, signal } = options;
  const bytes = await openSource(source, options);
  const close = (): void => bytes.close();
  signal?.addEventListener("abort", close);
  try {
    signal?.throwIfAborted();
    const format = description ? undefined : await containerOf(bytes);
    if (!format) return await probeStream(bytes.stream(), options);
    const { probeContainer } = await import("../input/probe.ts");
    return await probeContainer(bytes, format, options);
  } finally {
    close();
    signal?.removeEventListener("abort", close);
    signal?.throwIfAborted();
  }
}

async function probeStream(
  input: ReadableStream<Uint8Array>,
  options: ProbeOptions,
): Promise<StreamInfo> {
  const stage = byFormat(
    options,
    async (format) =>
      format.kind === "raw"
        ? (await loadKit(format.codec)).createProbe(options)
        : (await import("../rtp/capture_stage.ts")).probeCapture(options),
  );
  const { readable, writable } = new StageStream(stage, "bytes");
  // A failure of the source reaches the reader below.
  const piped = input.pipeTo(writable).catch(() => {});
  const reader = readable.getReader();
  try {
    // The stage gives a description or throws; it never just ends.
    const info = (await reader.read()).value!;
    await reader.cancel();
    return info;
  } finally {
    await piped;
  }
}
