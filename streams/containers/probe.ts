import { DecodeError } from "../../core/errors.ts";
import type { ContainerFormat } from "../../core/formats.ts";
import type { StreamInfo } from "../probe.ts";
import type { ByteSource } from "./source.ts";
import { openTrack, type Track } from "./track.ts";

const START_CODE = Uint8Array.of(0, 0, 0, 1);

/** Adds what a container says to what `probeRaw` makes of its video. */
export async function probeContainer(
  source: ByteSource,
  format: ContainerFormat,
  limit: number,
  probeRaw: (stream: ReadableStream<Uint8Array>) => Promise<StreamInfo>,
): Promise<StreamInfo> {
  const track = await openTrack(source, format, limit);
  try {
    const info = await probeRaw(annexBOf(track));
    const { rotation, flip, pixelAspectRatio, colorSpace } = track.presentation;
    const duration = await track.duration().catch(unknownIfDamaged);
    const rate = await track.packetRate().catch(unknownIfDamaged);
    return {
      ...info,
      colorSpace: colorSpace(info.colorSpace),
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

function unknownIfDamaged(error: unknown): undefined {
  if (!(error instanceof DecodeError)) throw error;
}

function annexBOf(track: Track): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const packet = await track.next();
      if (!packet) return controller.close();
      // A start code at the end, too, shows that the last unit is whole.
      controller.enqueue(START_CODE);
      for (const unit of packet.units) {
        controller.enqueue(unit);
        controller.enqueue(START_CODE);
      }
    },
  }, { highWaterMark: 0 });
}

/**
 * The stream's own rate is exact where the container rounds its times, but some
 * encoders state their clock there. A packet may be a field.
 */
function frameRateOf(
  { frameRate, interlaced }: StreamInfo,
  packetRate: number | undefined,
): number | null {
  if (packetRate === undefined) return frameRate;
  const agrees = (packets: number): boolean =>
    Math.abs(packets * (frameRate ?? 0) / packetRate - 1) < 0.1;
  if (agrees(1) || interlaced && agrees(2)) return frameRate;
  return Math.round(packetRate * 1e6) / 1e6;
}
