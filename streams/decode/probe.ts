import type { StreamInfo } from "../../core/process/stream_info.ts";
import type { VideoSource } from "../input/sources/source.ts";
import { checkOptions } from "./option_rules.ts";
import { DECODER_RULES, SOURCE_RULES } from "./options.ts";
import type { ProbeOptions } from "./probe_stream.ts";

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
 * For a container whose video is not decoded, its `info` is a {@linkcode VideoInfo}.
 */
export async function probe(
  source: VideoSource,
  options: ProbeOptions = {},
): Promise<StreamInfo> {
  checkOptions(options, { ...DECODER_RULES, ...SOURCE_RULES });
  const [{ openSource }, opener] = await Promise.all([
    import("../input/sources/source.ts"),
    import("../input/open.ts"),
  ]);
  const { signal } = options;
  const bytes = await openSource(source, options);
  const close = (): void => bytes.close();
  signal?.addEventListener("abort", close);
  try {
    signal?.throwIfAborted();
    const format = await opener.formatOf(bytes, options);
    if (format.kind !== "container") {
      const [{ probeStream }, { completed }] = await Promise.all([
        import("./probe_stream.ts"),
        import("../input/video_info.ts"),
      ]);
      return completed(await probeStream(bytes.stream(), format, options));
    }
    const { probeContainer } = await import("../input/probe.ts");
    const context = opener.trackContextOf(options);
    const container = await opener.openContainer(bytes, format, context);
    return await probeContainer(container, format.container, context);
  } finally {
    close();
    signal?.removeEventListener("abort", close);
    signal?.throwIfAborted();
  }
}
