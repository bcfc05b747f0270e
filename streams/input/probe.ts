import { CODECS } from "../../core/codecs.ts";
import { colorSpaceOf, isHdr, UNSPECIFIED } from "../../core/color_space.ts";
import { DecodeError } from "../../core/errors.ts";
import type { StreamInfo } from "../../core/process/stream_info.ts";
import type { ContainerFormat } from "../../core/signatures.ts";
import { type ProbeOptions, probeStream } from "../decode/probe_stream.ts";
import { presentedColor, presentedCrop } from "../frame/presentation.ts";
import { codecName } from "./codec_names.ts";
import type { Container, TrackContext } from "./container.ts";
import { readTrack } from "./container_track.ts";
import { durationOf, packetRateOf } from "./measure.ts";
import { trackContextOf } from "./open.ts";
import type { OpenedSource } from "./opened_source.ts";
import { probePackets } from "./probe_packets.ts";
import { completed, displaySizeOf, type VideoInfo } from "./video_info.ts";

/**
 * Adds what a container says to what the headers of its video say.
 *
 * @throws {DecodeError} If it has no video that can be decoded, with what is known as `info`.
 */
export async function probeContainer(
  container: Container,
  format: ContainerFormat,
  context: TrackContext,
): Promise<StreamInfo & VideoInfo> {
  const { limits } = context, { photo, tracks } = container;
  if (photo?.codec) {
    const { describePhoto } = await import("./photo/description.ts");
    const info = await describePhoto(photo, context);
    const { presentation, presentation: { rotation, flip } } = photo;
    const pixelAspectRatio = presentation.pixelAspectRatio ?? null;
    const described = completed(
      { ...info, pixelAspectRatio, container: format, rotation, flip, tracks },
      presentedCrop(info, presentation),
    );
    return { ...described, duration: 0 };
  }
  const track = await readTrack(container, context).catch(async (error) => {
    if (!(error instanceof DecodeError)) throw error;
    // Ogg counts on video in a later link, until reading has shown that there is none.
    const hasNone = error.code === "unsupported" &&
      !tracks.some(({ type }) => type === "video");
    if (container.video?.codec && !hasNone) throw error;
    const info = await describeUnsupported(
      container,
      hasNone ? undefined : container.video,
      context,
    );
    throw Object.assign(error, {
      info: { ...info, container: format, unsupported: error.message },
    });
  });
  const info = await probePackets(track, limits);
  const { presentation, presentation: { pixelAspectRatio } } = track;
  const { rotation = 0, flip = false } =
    presentation.rotation || presentation.flip ? presentation : info;
  const duration = await track.duration().catch(unknownIfDamaged);
  const rate = await track.packetRate().catch(unknownIfDamaged);
  const described = completed({
    ...info,
    colorSpace: presentedColor(
      info.colorSpace,
      track.presentation,
      CODECS[info.codec].assumesColor,
    ),
    frameRate: frameRateOf(info, rate),
    pixelAspectRatio: pixelAspectRatio ?? info.pixelAspectRatio,
    container: format,
    rotation,
    flip,
    tracks,
  }, presentedCrop(info, presentation));
  return { ...described, duration: secondsOf(duration) };
}

/** What the container alone says. */
async function describeUnsupported(
  container: Container,
  video: Container["video"],
  context: TrackContext,
): Promise<VideoInfo> {
  const { tracks } = container;
  const duration = await durationOf(container, context).catch(unknownIfDamaged);
  const known = {
    tracks,
    duration: secondsOf(duration),
    frameRate: null,
    hdr: false,
  };
  if (!video) return { ...known, codec: null };
  const { width, height, presentation = {} } = video;
  const { rotation = 0, flip = false, pixelAspectRatio = null } = presentation;
  const size = width && height ? { width, height } : undefined;
  const rate = await packetRateOf(container, context).catch(unknownIfDamaged);
  return {
    codec: codecName(video.id),
    ...size,
    ...size &&
      displaySizeOf(
        presentedCrop(size, presentation) ?? size,
        pixelAspectRatio,
        rotation,
      ),
    ...known,
    frameRate: frameRateOf({ frameRate: null, interlaced: false }, rate),
    hdr: isHdr(
      colorSpaceOf(
        UNSPECIFIED,
        presentation.colorCodes?.transfer ?? UNSPECIFIED,
        UNSPECIFIED,
        null,
      ),
    ),
    pixelAspectRatio,
    rotation,
    flip,
  };
}

/** Describes any source that `openVideo` has opened. */
export async function describeOpened(
  source: OpenedSource,
  options: ProbeOptions,
): Promise<VideoInfo> {
  const { bytes, format } = source, context = trackContextOf(options);
  if (format.kind === "container") {
    return await probeContainer(
      await source.container(context),
      format.container,
      context,
    )
      .catch((error) => error?.info ?? Promise.reject(error));
  }
  const info = completed(await probeStream(bytes.stream(), format, options));
  // With a description the stream may have no start codes to count pictures by.
  const duration = options.description
    ? undefined
    : await source.container(context)
      .then((container) => durationOf(container, context)).catch(
        unknownIfDamaged,
      );
  return { ...info, duration: secondsOf(duration) };
}

function secondsOf(microseconds: number | undefined): number | null {
  return microseconds === undefined ? null : microseconds / 1e6;
}

/** For a `catch`: a figure that damage hides is unknown. */
export function unknownIfDamaged(error: unknown): undefined {
  if (!(error instanceof DecodeError)) throw error;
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
