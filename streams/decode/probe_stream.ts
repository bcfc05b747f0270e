import { DecodeError } from "../../core/errors.ts";
import type { Limits } from "../../core/limits.ts";
import type { StreamInfo } from "../../core/process/stream_info.ts";
import { loadPlugin } from "../codecs/plugins.ts";
import type { SourceOptions } from "../input/sources/source.ts";
import { StageStream } from "../stage/stage_stream.ts";
import { byFormat } from "./by_format.ts";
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
  options: ProbeOptions,
): Promise<StreamInfo> {
  const stage = byFormat(
    options,
    async (format) => {
      if (format.kind === "container") {
        throw new DecodeError(
          "unsupported",
          "The input is joined far before its first pack: give it as a file",
        );
      }
      return format.kind === "raw"
        ? (await loadPlugin(format.codec)).createProbe(options)
        : (await import("../rtp/capture_stage.ts")).probeCapture(options);
    },
  );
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
