/**
 * Where the macroblocks of each slice go: by which slice group map, and into
 * the primary picture or a redundant one.
 *
 * @module
 */
import { DecodeError } from "../errors.ts";
import type { SliceJob } from "./backend.ts";
import { deriveMap, mapNameOf } from "./slice_groups.ts";
import type { SliceHeader } from "./slice_header.ts";
import type { Sps } from "./sps.ts";

/** Further redundant pictures of one primary picture are passed over. */
const MAX_REDUNDANT_PICTURES = 8;
/**
 * All slices of a picture have the same map (8.2.2), though their PPSs may code
 * it differently. A picture may have 16 maps, or more with this many entries in all.
 */
const MAP_ENTRIES = 2 ** 18;
const MIN_MAPS = 16;

/** The fields of a job that say where its macroblocks go. */
export type Placement = Pick<
  SliceJob,
  "sliceGroups" | "newSliceGroups" | "redundancy"
>;

const PLAIN: Placement = {};

/** Places slices. It bounds how often a picture needs work that grows with its size. */
export class SlicePlacer {
  /** The last map. It often serves the next picture too. */
  #last: { sps: Sps; name: string; map: Uint8Array } | undefined;
  /** Whether the back end has that map for the current coded picture. */
  #told = false;
  #maps = 0;
  #redundantPicCnt = 0;
  #redundantPictures = 0;

  beginPicture(): void {
    this.#told = false;
    this.#maps = this.#redundantPicCnt = this.#redundantPictures = 0;
  }

  /** Places the next slice; or says why not; or passes it over. */
  place(header: SliceHeader): Placement | DecodeError | undefined {
    const { pps: { sps, sliceGroups: groups }, redundantPicCnt } = header;
    if (!groups && redundantPicCnt === 0) return PLAIN;
    const changes = redundantPicCnt !== this.#redundantPicCnt;
    if (
      changes && redundantPicCnt > 0 &&
      this.#redundantPictures >= MAX_REDUNDANT_PICTURES
    ) return undefined;

    let newSliceGroups = false;
    if (groups) {
      const name = mapNameOf(groups, header);
      const known = this.#last?.sps === sps && this.#last.name === name;
      newSliceGroups = changes || !known || !this.#told;
      const size = sps.widthInMbs * sps.heightInMbs;
      const most = Math.max(MIN_MAPS, MAP_ENTRIES / size);
      if (newSliceGroups && ++this.#maps > most) {
        const reason = "The slices of a picture differ in slice group map";
        return new DecodeError("invalid", reason);
      }
      if (!known) this.#last = { sps, name, map: deriveMap(groups, header) };
    }
    if (changes || groups) this.#told = groups !== undefined;
    this.#redundantPicCnt = redundantPicCnt;
    const placement = groups &&
      { sliceGroups: this.#last!.map, newSliceGroups };
    if (redundantPicCnt === 0) return placement;
    if (changes) this.#redundantPictures++;
    return { ...placement, redundancy: changes ? "begins" : "continues" };
  }
}
