import type { Limits } from "../../core/limits.ts";
import type { StreamInfo } from "../../core/process/stream_info.ts";
import type { Format } from "../../core/signatures.ts";
import { loadPlugin } from "../codecs/plugins.ts";
import type { SourceOptions } from "../input/sources/source.ts";
import { StageStream } from "../stage/stage_stream.ts";
import type { CaptureOptions, DecoderOptions } from "./options.ts";

/** Options for {@linkcode probe}. */
export interface ProbeOptions
  extends
    Pick<DecoderOptions, "codec" | "description">,
    Limits,
    CaptureOptions,
    SourceOptions {}

/** Describes a raw stream or a capture. */
export async function probeStream(
  input: ReadableStream<Uint8Array>,
  format: Format,
  options: ProbeOptions,
): Promise<StreamInfo> {
  const stage = format.kind === "raw"
    ? await (await loadPlugin(format.codec)).createProbe(options)
    : (await import("../rtp/capture_stage.ts")).probeCapture(options);
  const { readable, writable } = new StageStream(
    stage,
    "bytes",
    { signal: options.signal },
  );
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
