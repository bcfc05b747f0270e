import type { FrameMetadata, SeiMessage } from "../metadata.ts";
import { contentLightLevelOf, masteringDisplayOf, userDataOf } from "./sei.ts";
import type { DisplayVui } from "./vui.ts";

/** A frame's metadata: the codec's `own` members, and those that both codecs code alike. */
export function completeMetadata(
  own: FrameMetadata,
  vui: DisplayVui & { readonly bitRate?: number },
  { sei, lastingSei }: Readonly<
    Record<"sei" | "lastingSei", readonly SeiMessage[]>
  >,
): FrameMetadata {
  const metadata: FrameMetadata = {
    ...own,
    pixelAspectRatio: vui.pixelAspectRatio,
    frameRate: vui.frameRate,
    bitRate: vui.bitRate,
    colorCodes: vui.colorCodes,
    chromaLocation: vui.chromaLocation,
    videoFormat: vui.videoFormat,
    overscan: vui.overscan,
    masteringDisplay: masteringDisplayOf(lastingSei),
    contentLightLevel: contentLightLevelOf(lastingSei),
    userData: userDataOf(sei),
    sei,
  };
  // A copy, since the frames of a sequence share much of this.
  return structuredClone(Object.fromEntries(
    Object.entries(metadata).filter(([, value]) => value !== undefined),
  )) as FrameMetadata;
}
