/** Finds when the video of an Ogg file ends, which no header says. @module */
import type { AllLimits } from "../../../../core/limits.ts";
import { PageReader } from "../../../../core/ogg/page_reader.ts";
import {
  frameAt,
  timeOf,
  tryIdentification,
} from "../../../../core/theora/clock.ts";
import type { ByteSource } from "../../sources/source.ts";
import { OggReader } from "./reader.ts";

/** The first link of a file. */
export interface Link {
  readonly serial: number | undefined;
  readonly identification: Uint8Array | undefined;
}

/** A file up to this size is read whole, which also adds up the links of a chain. */
const SMALL_FILE = 2 ** 20;
/** Of a larger one, these are tried in turn. Audio may go on after the video. */
const TAILS = [2 ** 17, 2 ** 21];

/** In microseconds. `source` must have a size. */
export async function findEnd(
  source: ByteSource,
  link: Link,
  limits: AllLimits,
): Promise<number | undefined> {
  const size = source.size!;
  if (size <= SMALL_FILE) {
    const reader = new OggReader(source, limits);
    while (await reader.next());
    return reader.endTime;
  }
  const id = link.identification && tryIdentification(link.identification);
  if (!id) return undefined;
  for (const length of TAILS) {
    const start = Math.max(0, size - length);
    const pages = new PageReader(() => {});
    pages.push(await source.read(start, size));
    pages.end();
    let granule: bigint | undefined;
    for (let page; (page = pages.next());) {
      // A chain, whose earlier links are of unknown length.
      if (page.first && (start > 0 || granule)) return undefined;
      if (page.serial === link.serial && page.granule >= 0n) {
        granule = page.granule;
      }
    }
    if (granule !== undefined) return timeOf(id, frameAt(id, granule) + 1);
  }
  return undefined;
}
