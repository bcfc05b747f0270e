import { CODECS } from "../../core/codecs.ts";
import { DecodeError } from "../../core/errors.ts";
import type { Limits } from "../../core/limits.ts";
import type { StreamInfo } from "../../core/process/stream_info.ts";
import type { ContainerFormat } from "../../core/signatures.ts";
import { loadKit } from "../codecs/kits.ts";
import { DecoderContext } from "../decode/context.ts";
import { presentedColor } from "../frame/presentation.ts";
import { Pacer } from "../stage/pacer.ts";
import { openTrack } from "./open.ts";
import type { ByteSource, SourceOptions } from "./sources/source.ts";
import type { Track } from "./track.ts";

/** Adds what a container says to what the headers of its video say. */
export async function probeContainer(
  source: ByteSource,
  format: ContainerFormat,
  options: Limits & SourceOptions,
): Promise<StreamInfo> {
  const { fetch, signal } = options;
  const { limits, spend } = new DecoderContext(options);
  const track = await openTrack(source, format, {
    limits,
    spend,
    fetch,
    signal,
  });
  try {
    const info = await probeVideo(track, limits);
    const { presentation, presentation: { pixelAspectRatio } } = track;
    const { rotation = 0, flip = false } =
      presentation.rotation || presentation.flip ? presentation : info;
    const duration = await track.duration().catch(unknownIfDamaged);
    const rate = await track.packetRate().catch(unknownIfDamaged);
    return {
      ...info,
      colorSpace: presentedColor(
        info.colorSpace,
        track.presentation,
        CODECS[info.codec].assumesColor,
      ),
      frameRate: frameRateOf(info, rate),
      pixelAspectRatio: pixelAspectRatio ?? info.pixelAspectRatio,
      container: format,
      duration: duration === undefined ? null : duration / 1e6,
      rotation,
      flip,
    };
  } finally {
    track.close();
  }
}

/** For a `catch`: a figure that damage hides is unknown. */
export function unknownIfDamaged(error: unknown): undefined {
  if (!(error instanceof DecodeError)) throw error;
}

async function probeVideo(track: Track, limits: Limits): Promise<StreamInfo> {
  const stage = (await loadKit(track.config.codec)).createProbe(limits);
  const pacer = new Pacer();
  for (;;) {
    await pacer.pause(stage.work);
    const result = stage.next();
    if (typeof result === "object") return result;
    if (result === "pending") continue;
    const packet = await track.next();
    if (packet) stage.push(packet);
    else stage.flush();
  }
}

/**
 * The stream's own rate is exact where the container rounds its times, but some
 * encoders state their clock there. A packet may be a field.
 */
export function frameRateOf(
  { frameRate, interlaced }: Pick<StreamInfo, "frameRate" | "interlaced">,
  packetRate: number | undefined,
): number | null {
  if (packetRate === undefined) return frameRate;
  const agrees = (packets: number): boolean =>
    Math.abs(packets * (frameRate ?? 0) / packetRate - 1) < 0.1;
  if (agrees(1) || interlaced && agrees(2)) return frameRate;
  // Interlaced video has 50 or 60 fields a second, and never so many frames.
  const fields = interlaced && frameRate === null && packetRate > 45 &&
    packetRate < 65;
  return Math.round(packetRate * (fields ? 5e5 : 1e6)) / 1e6;
}
