/**
 * The surfaces of one sequence in the module's memory.
 *
 * @module
 */
import {
  bitDepthOf,
  chromaArrayTypeOf,
  MAX_SURFACES,
  type PictureJob,
  type Reference,
  type SliceJob,
  type Structure,
  type SurfaceFormat,
} from "../../../core/h264/backend.ts";
import type { Plane } from "../../../core/picture.ts";
import {
  type ResolvedLists,
  type ResolvedReference,
  writeConcealment,
} from "./job.ts";
import * as layout from "./layout.ts";
import { type MemoryPlan, planFormat } from "./memory_plan.ts";
import type { H264Arena } from "./module.ts";

/** A mid-grey surface, which stands in for pictures that were never written. */
const GREY = MAX_SURFACES;

/** What beginning a picture has found out. */
export interface BegunPicture {
  /** False for a second field. */
  readonly leads: boolean;
  /** What it would be concealed from. */
  readonly sources: readonly (ResolvedReference | undefined)[];
}

/** Knows where each surface lies, and which of its fields hold a picture. */
export class Surfaces {
  readonly format: SurfaceFormat;
  readonly #arena: H264Arena;
  readonly #plan: MemoryPlan;
  /** The address of each surface that has one. */
  readonly #addresses: number[] = [];
  /** The fields of each surface that hold a picture, or will when they are read. */
  readonly #finished = new Uint8Array(MAX_SURFACES);

  /** Takes over all of `arena`, and configures each of its contexts. */
  constructor(arena: H264Arena, format: SurfaceFormat) {
    const plan = this.#plan = planFormat(format);
    this.#arena = arena;
    this.format = format;
    const depth = bitDepthOf(format);
    arena.reset();
    for (const context of arena.contexts) {
      context.configure(
        format.widthInMbs,
        format.heightInMbs,
        chromaArrayTypeOf(format),
        depth.luma,
        depth.chroma,
        format.transformBypass,
        plan.stride,
        plan.crOffset,
        plan.mapOffset,
        plan.infoOffset,
        plan.lumaOffset,
        plan.chromaOffset,
        arena.allocate(plan.columnsSize),
        arena.allocate(plan.scratchSize),
      );
    }
  }

  /** Takes the surface's memory at the first call. */
  addressOf(surface: number): number {
    let address = this.#addresses[surface];
    if (address !== undefined) return address;
    address = this.#arena.allocate(this.#plan.surfaceSize);
    const { exports } = this.#arena;
    if (surface === GREY) exports.clearSurface(address);
    else if (this.format.chromaFormatIdc === 0) exports.clearChroma(address);
    return this.#addresses[surface] = address;
  }

  /** The address of the nth surface for redundant pictures. Nothing reads it later. */
  spareAddress(n: number): number {
    return this.addressOf(GREY + 1 + n);
  }

  /** Describes a picture at `head`: its surface's head, or a copy of that. */
  begin(picture: PictureJob, head: number): BegunPicture {
    const { surface, structure, concealment } = picture;
    // Only a second field finds its own half of the surface free.
    if (this.#finished[surface] & structure) this.#finished[surface] = 0;
    const sources = [concealment.past, concealment.future].map((source) =>
      source && this.#holds(source) ? this.#resolve(source) : undefined
    );
    const { words } = this.#arena;
    words[head + layout.PICTURE_STRUCTURE >> 2] = structure;
    words[head + layout.PICTURE_MBAFF >> 2] = Number(picture.mbaff);
    words[head + layout.PICTURE_TOP_POC >> 2] = picture.topPoc;
    words[head + layout.PICTURE_BOTTOM_POC >> 2] = picture.bottomPoc;
    writeConcealment(words, head, concealment.mode, sources);
    return { leads: this.#finished[surface] === 0, sources };
  }

  /** Notes that later pictures may refer to these fields. */
  finish(surface: number, structure: Structure): void {
    this.#finished[surface] |= structure;
  }

  /** Finds the surfaces of the references of a slice of `picture`. */
  resolveLists(slice: SliceJob, picture: PictureJob): ResolvedLists {
    // The field macroblocks of a frame double each list.
    const limit = layout.MAX_REFERENCES >> Number(picture.mbaff);
    if (Math.max(...slice.numRefIdxActive) > limit) {
      throw new RangeError(`Cannot take more than ${limit} references`);
    }
    return slice.lists.map((list) =>
      list.map((reference) => this.#resolve(reference))
    );
  }

  planes(surface: number): readonly [Plane, Plane, Plane] {
    const address = this.addressOf(surface);
    const { stride, lumaOffset, chromaOffset } = this.#plan;
    const { widthInMbs, heightInMbs } = this.format;
    const plane = (offset: number, size: number): Plane => {
      const start = address + offset;
      const end = start + (size * heightInMbs - 1) * stride + size * widthInMbs;
      return { data: this.#arena.bytes.subarray(start, end), stride };
    };
    return [
      plane(lumaOffset, 16),
      plane(chromaOffset, 8),
      plane(chromaOffset + stride / 2, 8),
    ];
  }

  #holds({ surface, structure }: Reference): boolean {
    return (this.#finished[surface] & structure) === structure;
  }

  #resolve(reference: Reference): ResolvedReference {
    const { surface, id = surface } = reference;
    return this.#holds(reference)
      ? { reference, number: id, address: this.addressOf(surface) }
      : { reference, number: GREY, address: this.addressOf(GREY) };
  }
}
