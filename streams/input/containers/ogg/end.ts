/** Finds when the video of an Ogg file ends, which no header says. @module */
import { timeOf } from "../../../../core/ogg/mapping.ts";
import { PageReader } from "../../../../core/ogg/page_reader.ts";
import { ByteReader } from "../../byte_reader.ts";
import type { TrackContext } from "../../container.ts";
import { timesOnly } from "../../measure.ts";
import type { ByteSource } from "../../sources/source.ts";
import { NAME, OggDemuxer } from "./demuxer.ts";

/** A file up to this size is read whole, which also adds up the links of a chain. */
const SMALL_FILE = 2 ** 20;
/** Of a larger one, these are tried in turn. Audio may go on after the video. */
const TAILS = [2 ** 17, 2 ** 21];

/** In microseconds, unless only reading all can tell. */
export async function findDuration(
  source: ByteSource,
  parent: TrackContext,
): Promise<number | undefined> {
  const { size } = source;
  if (size === undefined) return undefined;
  const context = timesOnly({ name: NAME }, parent);
  const demuxer = new OggDemuxer(new ByteReader(source, context), context);
  const first = (await demuxer.next())?.timestamp ?? Infinity;
  const upTo = (end = 0): number | undefined =>
    end > first ? end - first : undefined;
  if (size <= SMALL_FILE) {
    while (await demuxer.next());
    return upTo(demuxer.framer.endTime);
  }
  const video = demuxer.framer.mapped;
  if (!video?.frameRate) return undefined;
  for (const length of TAILS) {
    const start = Math.max(0, size - length);
    const pages = new PageReader(() => {});
    pages.push(await source.read(start, size));
    pages.end();
    let granule: bigint | undefined;
    for (let page; (page = pages.next());) {
      // A chain, whose earlier links are of unknown length.
      if (page.first && (start > 0 || granule)) return undefined;
      if (page.serial === demuxer.framer.serial && page.granule >= 0n) {
        granule = page.granule;
      }
    }
    if (granule !== undefined) {
      return upTo(timeOf(video, video.framesUpTo(granule)));
    }
  }
  return undefined;
}
