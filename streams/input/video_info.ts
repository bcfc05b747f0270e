/** Describes a file, whether or not its video can be decoded. @module */
import { isHdr } from "../../core/color_space.ts";
import type { StreamInfo, TrackInfo } from "../../core/process/stream_info.ts";
import { stretchedSize } from "../frame/presentation.ts";
import { turned } from "../frame/pixels/placement.ts";
import type { Presentation } from "../frame/presentation.ts";

/**
 * What a file holds. The members that need the video's own headers are absent
 * if it is `unsupported`.
 */
export interface VideoInfo extends Partial<Omit<StreamInfo, "codec">> {
  /** The video's codec, as in `tracks`, or `null` if there is no video. */
  readonly codec: string | null;
  /** In seconds, or `null` for a live playlist and where damage hides it. */
  readonly duration: number | null;
  /** Frames per second, if that is known. */
  readonly frameRate: number | null;
  /** Whether its transfer is PQ or HLG. */
  readonly hdr: boolean;
  /** Every track, sound included. */
  readonly tracks: readonly TrackInfo[];
  /** Why no picture can be made of it. */
  readonly unsupported?: string;
}

/** The size of the picture as it is to be seen: cropped, with square pixels, and turned. */
export function displaySizeOf(
  size: { readonly width: number; readonly height: number },
  pixelAspectRatio: Presentation["pixelAspectRatio"] | null,
  rotation: number = 0,
): Pick<StreamInfo, "displayWidth" | "displayHeight"> {
  const { width, height } = turned(
    stretchedSize(size, pixelAspectRatio ?? [1, 1]),
    rotation,
  );
  return { displayWidth: width, displayHeight: height };
}

/** Adds to what the headers say what follows from them. */
export function completed(
  info: StreamInfo,
  crop?: { readonly width: number; readonly height: number },
): StreamInfo & Pick<VideoInfo, "hdr" | "tracks"> {
  const { codec, width, height, colorSpace } = info;
  return {
    ...info,
    ...displaySizeOf(crop ?? info, info.pixelAspectRatio, info.rotation),
    hdr: isHdr(colorSpace),
    tracks: info.tracks ?? [{ type: "video", codec, width, height }],
  };
}
