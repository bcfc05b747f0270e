/** Plays a photo as a video of one frame. @module */
import { DecodeError, quoted } from "../../../core/errors.ts";
import type { Size } from "../../../hw/host/pixels/job.ts";
import type { DecoderContext } from "../../decode/context.ts";
import {
  downscaleOf,
  type ReducingOptions,
  UPRIGHT_SCALE,
  type WantedScale,
} from "../../decode/reduction.ts";
import type { DecodedFrame } from "../../frame/frame.ts";
import { turned } from "../../frame/pixels/placement.ts";
import { presentedCrop, stretchedSize } from "../../frame/presentation.ts";
import { unsupportedCodec } from "../codec_names.ts";
import type { Photo, TrackContext } from "../container.ts";
import type { Playback } from "../target.ts";
import { decodePhoto } from "./join.ts";

/** A small picture whose shape differs by more has bars, or shows something else. */
const SHAPE_TOLERANCE = 0.01;

/** It decodes nothing before `next`. */
export function playPhoto(
  photo: Photo,
  context: DecoderContext,
  reading: TrackContext,
): Playback {
  if (!photo.codec) throw unsupportedCodec(photo.id);
  if (context.options.sideData && !context.options.sideDataIfAny) {
    throw new DecodeError(
      "unsupported",
      "Cannot give the motion vectors or other side data of a HEIC or AVIF photo: only video has them",
    );
  }
  const closing = new AbortController();
  const signal = AbortSignal.any([closing.signal, reading.signal ?? []].flat());
  let isGiven = false;
  return {
    start: 0,
    duration: () => Promise.resolve(0),
    seek: (offset) =>
      Promise.resolve({ timestamp: 0, pastEnd: offset > 0, steady: Infinity }),
    async next() {
      if (isGiven) return undefined;
      isGiven = true;
      const frame = await frameOf(photo, context, { ...reading, signal })
        .catch((error) => signal.aborted ? undefined : Promise.reject(error));
      if (!frame) return undefined;
      context.counters.frames++;
      context.counters.concealed += Number(frame.concealed);
      return frame;
    },
    close(): void {
      closing.abort();
    },
  };
}

/** The cheapest picture that has the pixels which the caller wants. */
async function frameOf(
  photo: Photo,
  context: DecoderContext,
  reading: TrackContext,
): Promise<DecodedFrame | undefined> {
  const options: ReducingOptions = context.options;
  const scaleFor = options[UPRIGHT_SCALE];
  if (photo.ignored) {
    options.onEvent?.({
      type: "warning",
      message: `The photo may look wrong, as its property ${
        quoted(photo.ignored)
      } is not applied`,
    });
  }
  if (!scaleFor || options.downscale) {
    return await decodePhoto(photo, options.downscale ?? 1, context, reading);
  }
  const decode = async (picture: Photo, context: DecoderContext) => {
    const { width, height } = uprightSize(picture);
    const downscale = downscaleOf(scaleFor(width, height));
    const frame = await decodePhoto(picture, downscale, context, reading);
    return frame && cropExactly(frame, picture, downscale);
  };
  const small = standInFor(photo, scaleFor);
  // Any fault of the small picture is a reason to take the photo, and no more.
  const silent = context.with({ strict: true, onEvent: undefined });
  const frame = small && await decode(small, silent).catch((error) => {
        if (!(error instanceof DecodeError)) throw error;
      }) || await decode(photo, context);
  if (frame) frame.standsFor = uprightSize(photo);
  return frame;
}

function uprightSize(photo: Photo): Size {
  const { crop, pixelAspectRatio, rotation = 0 } = photo.presentation;
  return turned(
    stretchedSize(crop ?? photo, pixelAspectRatio ?? [1, 1]),
    rotation,
  );
}

/** The smallest embedded picture that need not be enlarged. */
function standInFor(photo: Photo, scaleFor: WantedScale): Photo | undefined {
  const whole = uprightSize(photo);
  const small = photo.thumbnails?.filter((picture) => {
    const { width, height } = uprightSize(picture);
    const shape = width * whole.height / (height * whole.width);
    return picture.codec && !picture.ignored && scaleFor(width, height) <= 1 &&
      Math.abs(shape - 1) <= SHAPE_TOLERANCE;
  }).sort((a, b) => a.width - b.width)[0];
  if (!small || small.presentation.colorCodes || small.codec !== photo.codec) {
    return small;
  }
  // Some makers state the colours of the photo alone.
  const { colorCodes, fullRange } = photo.presentation;
  return {
    ...small,
    presentation: { ...small.presentation, colorCodes, fullRange },
  };
}

/** The picture's edges lie within reduced pixels. Only a scaled copy can follow them there. */
function cropExactly(
  frame: DecodedFrame,
  { presentation }: Photo,
  downscale: number,
): DecodedFrame {
  const { coded } = frame.metadata();
  const { x, y, width, height } = presentedCrop(coded, presentation) ?? coded;
  frame.crop = {
    x: x / downscale,
    y: y / downscale,
    width: width / downscale,
    height: height / downscale,
  };
  return frame;
}
