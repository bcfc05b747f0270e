import { CODECS } from "../../../core/codecs.ts";
import type { PlayedVideo } from "../container.ts";

/** A video track, with what tells the main one from the others. */
export interface Candidate {
  readonly video: PlayedVideo;
  readonly enabled: boolean;
  /** How many frames it is known to have, at least. Absent if there is no telling. */
  readonly frames?: number;
}

/** A track of no more frames may be a motion photo's stills, or a cover. */
const MAX_STILLS = 3;

/**
 * The track to play. Previews lose even to video that cannot be decoded, since
 * showing one in its place would mislead.
 */
export function chooseVideo<T extends Candidate>(
  candidates: readonly T[],
): T | undefined {
  const most = Math.max(...candidates.map(({ frames = 0 }) => frames));
  const rank = ({ video, enabled, frames = Infinity }: T): number[] => [
    Number(frames > 0),
    Number(frames > MAX_STILLS || 6 * frames > most),
    Number(!video.codec || !CODECS[video.codec].stills),
    Number(video.codec !== undefined),
    Number(enabled),
    (video.width ?? 0) * (video.height ?? 0),
  ];
  return candidates.toSorted((a, b) => {
    const other = rank(a);
    return rank(b).map((value, i) => value - other[i]).find(Boolean) ?? 0;
  })[0];
}
