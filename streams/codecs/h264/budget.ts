/**
 * Holds a decoder to its limits on memory and work.
 *
 * @module
 */
import type { DecodeError } from "../../../core/errors.ts";
import {
  EIGHT_BIT_420,
  isDeep,
  type SampleFormat,
  type SurfaceFormat,
} from "../../../core/h264/backend.ts";
import {
  bufferingOf,
  levelSizes,
  MAX_DPB_FRAMES,
  MAX_PARAMETER_BYTES,
  maxCapacityOf,
  partitionBytesOf,
  unitBytesOf,
} from "../../../core/h264/buffering.ts";
import { MAX_SEI_BYTES } from "../../../core/h26x/sei.ts";
import { allowsRedundancy } from "../../../core/h264/profiles.ts";
import type { SideDataMode } from "../../../core/side_data.ts";
import type { Sps } from "../../../core/h264/sps.ts";
import { excessOf } from "../../../core/h264/support.ts";
import type { AllLimits } from "../../../core/limits.ts";
import { planMemory } from "../../../hw/host/h264/memory_plan.ts";
import { PLANS_BY_USE, type ReducingOptions } from "../../decode/reduction.ts";
import {
  Commitment,
  cover,
  NO_PLAN,
  type Plan,
  totalOf,
} from "../h26x/memory_plan.ts";

/**
 * No format needs more of any buffer than one of these: the first has spare
 * surfaces and partitions, the second a frame of bytes, the third the longest units.
 */
const LARGEST_FORMATS: readonly SampleFormat[] = [
  EIGHT_BIT_420,
  ...[8, 14].map((depth) => ({
    chromaFormatIdc: 3,
    separateColourPlanes: true,
    bitDepthLuma: depth,
    bitDepthChroma: depth,
    transformBypass: false,
  })),
];

/** Beside those held: the frame being decoded, and a grey one for lost ones. */
const SPARE_FRAMES = 2;

/** What a decoder has committed to so far. */
export class Budget {
  readonly limits: AllLimits;
  /** Counts work that is about to be done. It may throw. */
  readonly spend: (work: number) => void;
  readonly #sideData: SideDataMode | undefined;
  readonly #plansByUse: boolean;
  readonly #memory: Commitment;

  constructor(
    limits: AllLimits,
    spend: (work: number) => void,
    options: ReducingOptions = {},
  ) {
    this.#sideData = options.sideData;
    this.#plansByUse = options[PLANS_BY_USE] ?? false;
    this.limits = limits;
    this.spend = spend;
    this.#memory = new Commitment(
      limits.maxMemory,
      unitBytesOf(undefined, limits),
    );
  }

  /** Takes on the memory of a sequence, or gives the error for its excess. */
  admit(sps: Sps): DecodeError | undefined {
    return excessOf(sps, this.limits) ?? this.#memory.add(this.#planOf(sps));
  }

  /** In a plan by use, takes on so many surfaces. It may throw. */
  reserve(sps: Sps, surfaces: number): void {
    const excess = this.#plansByUse &&
      this.#memory.add(this.#planOf(sps, surfaces));
    if (excess) throw excess;
  }

  /** The bytes to keep of each NAL unit, now that slices of `sps` may come. */
  unitBytesAfter(sps: Sps): number {
    return this.#memory.unitBytesFor(
      excessOf(sps, this.limits) ? undefined : this.#planOf(sps),
    );
  }

  #planOf(sps: Sps, surfaces = 1): Plan {
    const most = this.#plansByUse ? surfaces : Infinity;
    return planOfSequence(sps, this.limits, this.#sideData, most);
  }
}

/** The most bytes that a decoder holds for a sequence. */
export function memoryOfSequence(sps: Sps, limits: AllLimits): number {
  return totalOf(planOfSequence(sps, limits));
}

/** The most bytes that a decoder holds for any stream within `limits`. */
export function memoryWithin(limits: AllLimits): number {
  const [maxFs, maxDpbMbs] = levelSizes(Math.round(10 * limits.maxLevel));
  // No wider picture fits in 32 bits of address.
  const maxWidth = Math.min(limits.maxWidth, limits.maxPixels, 2 ** 20);
  let plan = NO_PLAN;
  // A level lets smaller pictures have more frames, so any shape may be the worst.
  for (let widthInMbs = 1; 16 * widthInMbs - 15 <= maxWidth; widthInMbs++) {
    const rows = limits.maxPixels / (16 * widthInMbs - 15);
    for (let frames = 1; frames <= MAX_DPB_FRAMES; frames++) {
      const heightInMbs = Math.floor(Math.min(
        (Math.min(limits.maxHeight, rows) + 31) / 16,
        Math.min(maxFs, maxDpbMbs / frames) / widthInMbs,
      ));
      if (heightInMbs === 0) break;
      const capacity = maxCapacityOf(widthInMbs * heightInMbs, limits);
      for (const samples of LARGEST_FORMATS) {
        const format = { ...samples, widthInMbs, heightInMbs };
        plan = cover(plan, planOf(format, capacity + SPARE_FRAMES, limits));
      }
    }
  }
  return Math.min(totalOf(plan), limits.maxMemory);
}

function planOfSequence(
  sps: Sps,
  limits: AllLimits,
  sideData?: SideDataMode,
  maxSurfaces = Infinity,
): Plan {
  const { capacity } = bufferingOf(sps, limits);
  return planOf(
    sps,
    Math.min(capacity + SPARE_FRAMES, maxSurfaces),
    limits,
    allowsRedundancy(sps),
    partitionBytesOf(sps, limits),
    sideData,
  );
}

function planOf(
  format: SurfaceFormat,
  frames: number,
  limits: AllLimits,
  redundancy: boolean = !isDeep(format),
  partitions: number = redundancy ? unitBytesOf(format, limits) : 0,
  sideData: SideDataMode = false,
): Plan {
  const unit = unitBytesOf(format, limits);
  return {
    unit,
    // Redundant pictures are decoded into a spare surface.
    module: planMemory(format, frames + Number(redundancy), unit, sideData),
    // Slices may wait for their partitions, beside the one that is decoded.
    headers: MAX_PARAMETER_BYTES + frames * 2 * MAX_SEI_BYTES +
      2 * partitions,
  };
}
