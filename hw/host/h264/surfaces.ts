/**
 * The surfaces of one sequence in the module's memory.
 *
 * @module
 */
import {
  bitDepthOf,
  chromaArrayTypeOf,
  isDeep,
  MAX_SURFACES,
  type PictureJob,
  type Reference,
  type SliceJob,
  type Structure,
  type SurfaceFormat,
} from "../../../core/h264/backend.ts";
import type { SideDataMode } from "../../../core/side_data.ts";
import type { Plane } from "../../../core/picture.ts";
import {
  type ResolvedLists,
  type ResolvedReference,
  writeConcealment,
} from "./job.ts";
import * as layout from "./layout.ts";
import { type MemoryPlan, planFormat } from "./memory_plan.ts";
import type { ModuleArena } from "../runtime/arena.ts";
import type { SetupExports } from "./module.ts";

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
  /** Where each layer starts within a surface: see `MemoryPlan.layers`. */
  readonly layers: readonly number[];
  /** Where side data is exported to, if it is. */
  readonly sideData: number;
  readonly #arena: ModuleArena<SetupExports>;
  readonly #plan: MemoryPlan;
  /** Where 8-bit samples become bytes again, if they have to. */
  readonly #output: number;
  /** The address of each surface that has one. */
  readonly #addresses: number[] = [];
  /** The fields of each surface that hold a picture, or will when they are read. */
  readonly #finished = new Uint8Array(MAX_SURFACES);

  /** Takes over all of `arena`, which was just reset, and configures each of its contexts. */
  constructor(
    arena: ModuleArena<SetupExports>,
    format: SurfaceFormat,
    sideData?: SideDataMode,
  ) {
    const plan = this.#plan = planFormat(format, sideData);
    this.#arena = arena;
    this.format = format;
    const depth = bitDepthOf(format);
    this.layers = Array.from(
      { length: plan.layers },
      (_, i) => i * plan.layerSize,
    );
    this.#output = plan.outputSize && arena.allocate(plan.outputSize);
    this.sideData = plan.sideDataSize && arena.allocate(plan.sideDataSize);
    arena.configureThreads(() => [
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
    ]);
  }

  /** Takes the surface's memory at the first call. */
  addressOf(surface: number): number {
    let address = this.#addresses[surface];
    if (address !== undefined) return address;
    address = this.#arena.allocateSurface(this.#plan.surfaceSize);
    const { exports, words } = this.#arena;
    for (const [plane, layer] of this.layers.entries()) {
      words[address + layer + layout.PICTURE_COLOUR_PLANE >> 2] = plane;
      if (surface === GREY) exports.clearSurface(address + layer);
    }
    if (this.format.chromaFormatIdc === 0) exports.clearChroma(address);
    return this.#addresses[surface] = address;
  }

  /** The address of the nth surface for redundant pictures. Nothing reads it later. */
  spareAddress(n: number): number {
    return this.addressOf(GREY + 1 + n);
  }

  /** The layer that a slice goes into. */
  layerOf(slice: SliceJob): number {
    return this.layers[slice.colourPlaneId ?? 0];
  }

  /** Describes a picture at `head`: that of a layer, or a copy of that. */
  begin(picture: PictureJob, layer: number, head: number): BegunPicture {
    const { surface, structure, concealment } = picture;
    // Only a second field finds its own half of the surface free.
    if (this.#finished[surface] & structure) this.#finished[surface] = 0;
    const sources = [concealment.past, concealment.future].map((source) =>
      source && this.#holds(source) ? this.#resolve(source, layer) : undefined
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
      list.map((reference) => this.#resolve(reference, this.layerOf(slice)))
    );
  }

  planes(surface: number): readonly [Plane, Plane, Plane] {
    const address = this.addressOf(surface);
    const { lumaOffset, chromaOffset, crOffset } = this.#plan;
    const { widthInMbs, heightInMbs, chromaFormatIdc } = this.format;
    const starts = this.layers.length > 1
      ? this.layers.map((layer) => layer + lumaOffset)
      : [lumaOffset, chromaOffset, chromaOffset + crOffset];
    const narrowing = this.#output ? 2 : 1;
    const stride = this.#plan.stride / narrowing;
    const bytes = (isDeep(this.format) ? 2 : 1) / narrowing;
    let output = this.#output;
    const [y, cb, cr] = starts.map((offset, plane): Plane => {
      const width = widthInMbs * (plane && chromaFormatIdc < 3 ? 8 : 16);
      const height = heightInMbs * (plane && chromaFormatIdc < 2 ? 8 : 16);
      let start = address + offset;
      if (output && plane === 2 && chromaFormatIdc < 3) {
        // Cr came along with Cb, whose rows it shares.
        start = output - height * stride + crOffset / 2;
      } else if (output) {
        this.#arena.exports.narrowSamples(output, start, height * stride);
        start = output;
        output += height * stride;
      }
      const end = start + (height - 1) * stride + width * bytes;
      return { data: this.#arena.bytes.subarray(start, end), stride };
    });
    return [y, cb, cr];
  }

  #holds({ surface, structure }: Reference): boolean {
    return (this.#finished[surface] & structure) === structure;
  }

  #resolve(reference: Reference, layer: number): ResolvedReference {
    const { surface, id = surface } = reference;
    return this.#holds(reference)
      ? { reference, number: id, address: this.addressOf(surface) + layer }
      : { reference, number: GREY, address: this.addressOf(GREY) + layer };
  }
}
