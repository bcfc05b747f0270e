/** The surfaces of a sequence, in a module's memory. @module */
import type { PictureJob, SurfaceFormat } from "../../../core/hevc/backend.ts";
import type { Plane } from "../../../core/picture.ts";
import type {
  Keeper,
  MacroblockArrays,
  SideDataMode,
} from "../../../core/side_data.ts";
import type { ModuleArena } from "../runtime/arena.ts";
import { arraysAt } from "../side_data/arrays.ts";
import { distanceOf } from "./job.ts";
import * as layout from "./layout.ts";
import {
  isDeep,
  type MemoryPlan,
  PLAN_FIELDS,
  PLAN_SIZE,
  planFormat,
} from "./memory_plan.ts";

const CONCEALMENTS = {
  "motion": layout.CONCEAL_MOTION,
  "slice-copy": layout.CONCEAL_SLICE_COPY,
  "frame-copy": layout.CONCEAL_FRAME_COPY,
  // Such a picture is not shown, so the cheapest will do.
  "off": layout.CONCEAL_SLICE_COPY,
};

/** Takes over an arena for one format. */
export class Surfaces {
  readonly format: SurfaceFormat;
  readonly plan: MemoryPlan;
  /** The workspace of the last thread. It starts with the record. */
  workspace = 0;
  readonly #arena: ModuleArena<unknown>;
  readonly #addresses: number[] = [];

  constructor(
    arena: ModuleArena<unknown>,
    format: SurfaceFormat,
    sideData?: SideDataMode,
  ) {
    this.#arena = arena;
    this.format = format;
    const plan = this.plan = planFormat(format, sideData);
    arena.reset();
    const address = arena.allocate(PLAN_SIZE);
    arena.words.set(PLAN_FIELDS.map((field) => plan[field]), address >> 2);
    arena.configureThreads(
      () => [address, this.workspace = arena.allocate(plan.workspaceSize)],
    );
  }

  /** Takes the memory of a surface at its first use. */
  readonly addressOf = (surface: number): number => {
    if (this.#addresses[surface] === undefined) {
      const address = this.#arena.allocateSurface(this.plan.surfaceSize);
      this.#addresses[surface] = address;
      if (this.plan.chromaFormat === 0) this.#fillChroma(address);
    }
    return this.#addresses[surface];
  };

  /** Makes a surface a finished intra picture, mid-grey all over. */
  fillGrey(surface: number): void {
    const { lumaOffset, chromaOffset, bitDepthY, height } = this.plan;
    const address = this.addressOf(surface);
    this.#arena.bytes.fill(0, address, address + lumaOffset);
    this.#fill(address + lumaOffset, address + chromaOffset, bitDepthY);
    this.#fillChroma(address);
    this.#arena.words[address + layout.PICTURE_FINAL_ROWS >> 2] = height;
  }

  /** Fills in the head of a picture's surface, and gives its address. */
  begin(picture: PictureJob): number {
    const { mode, source } = picture.concealment;
    const sourceAddress = source ? this.addressOf(source.surface) : 0;
    const address = this.addressOf(picture.surface);
    const set = (field: number, value: number | boolean = 0): void => {
      this.#arena.words[address + field >> 2] = Number(value);
    };
    const { widthInCtbs, heightInCtbs } = this.plan;
    set(layout.PICTURE_FINAL_ROWS, 0);
    set(layout.PICTURE_REMAINING, widthInCtbs * heightInCtbs);
    set(layout.PICTURE_UNFILTERED, picture.unfiltered);
    set(layout.PICTURE_WHOLE_SAMPLES, picture.wholeSamples);
    set(layout.PICTURE_CONCEALMENT, CONCEALMENTS[mode]);
    set(layout.PICTURE_SOURCE, sourceAddress);
    set(
      layout.PICTURE_SOURCE_DISTANCE,
      source && distanceOf(picture.poc, source.poc),
    );
    return address;
  }

  /** The coding tree blocks that the picture at `address` still lacks. */
  remainingAt(address: number): number {
    return this.#arena.words[address + layout.PICTURE_REMAINING >> 2];
  }

  planes(surface: number): readonly [Plane, Plane, Plane] {
    const { lumaOffset, chromaOffset, crOffset, stride, surfaceSize } =
      this.plan;
    const address = this.addressOf(surface);
    const planeAt = (offset: number): Plane => ({
      data: this.#arena.bytes.subarray(address + offset, address + surfaceSize),
      stride,
    });
    return [
      planeAt(lumaOffset),
      planeAt(chromaOffset),
      planeAt(chromaOffset + crOffset),
    ];
  }

  sideData(surface: number, keep: Keeper): MacroblockArrays {
    const { width, height, sideDataOffset } = this.plan;
    const address = this.addressOf(surface), { bytes, words } = this.#arena;
    return arraysAt(
      bytes.subarray(address + sideDataOffset),
      Math.ceil(width / 16),
      Math.ceil(height / 16),
      words[address + layout.PICTURE_LISTS >> 2],
      keep,
    );
  }

  #fillChroma(address: number): void {
    const { chromaOffset, surfaceSize, bitDepthC } = this.plan;
    this.#fill(address + chromaOffset, address + surfaceSize, bitDepthC);
  }

  #fill(start: number, end: number, depth: number): void {
    const spread = isDeep(this.format) ? 0x10001 : 0x1010101;
    this.#arena.words.fill(spread << depth - 1, start >> 2, end >> 2);
  }
}
