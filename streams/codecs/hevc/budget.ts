/** Holds an HEVC decoder to its limits on memory and work. @module */
import type { DecodeError } from "../../../core/errors.ts";
import { MAX_SEI_BYTES } from "../../../core/h26x/sei.ts";
import type { SurfaceFormat } from "../../../core/hevc/backend.ts";
import { MAX_PARAMETER_BYTES } from "../../../core/hevc/parameter_sets.ts";
import type { Allowance } from "../../../core/hevc/picture_decoder.ts";
import { MAX_REFERENCES } from "../../../core/hevc/short_term_sets.ts";
import {
  excessOf,
  maxSamplesOf,
  unitBytesOf,
} from "../../../core/hevc/support.ts";
import type { Sps } from "../../../core/hevc/syntax.ts";
import type { AllLimits } from "../../../core/limits.ts";
import type { SideDataMode } from "../../../core/side_data.ts";
import { planMemory } from "../../../hw/host/hevc/memory_plan.ts";
import { PLANS_BY_USE, type ReducingOptions } from "../../decode/reduction.ts";
import {
  Commitment,
  cover,
  NO_PLAN,
  type Plan,
  totalOf,
} from "../h26x/memory_plan.ts";

/** What a decoder has committed to so far. */
export class Budget implements Allowance {
  readonly limits: AllLimits;
  readonly spend: (work: number) => void;
  readonly #sideData: SideDataMode | undefined;
  readonly #plansByUse: boolean;
  readonly #memory: Commitment;

  constructor(
    limits: AllLimits,
    spend: (work: number) => void,
    options: ReducingOptions = {},
  ) {
    this.limits = limits;
    this.spend = spend;
    this.#sideData = options.sideData;
    this.#plansByUse = options[PLANS_BY_USE] ?? false;
    this.#memory = new Commitment(
      limits.maxMemory,
      unitBytesOf(undefined, limits),
    );
  }

  /** Takes on the memory of a sequence, or gives the error for its excess. */
  admit(sps: Sps): DecodeError | undefined {
    return excessOf(sps, this.limits) ?? this.#memory.add(this.#planOf(sps));
  }

  affords(sps: Sps, surfaces: number): boolean {
    return surfaces <= surfacesOf(sps) ||
      totalOf(this.#planOf(sps, surfaces)) <= this.limits.maxMemory;
  }

  /** A stream that holds more pictures than were planned gets them, if they fit. */
  reserve(sps: Sps, surfaces: number): void {
    if (surfaces <= this.#plannedSurfaces(sps)) return;
    const excess = this.#memory.add(this.#planOf(sps, surfaces));
    if (excess) throw excess;
  }

  /** The bytes to keep of each NAL unit, now that slices of `sps` may come. */
  unitBytesAfter(sps: Sps): number {
    return this.#memory.unitBytesFor(
      excessOf(sps, this.limits) ? undefined : this.#planOf(sps),
    );
  }

  #plannedSurfaces(sps: Sps): number {
    return this.#plansByUse ? 1 : surfacesOf(sps);
  }

  #planOf(sps: Sps, surfaces: number = this.#plannedSurfaces(sps)): Plan {
    return planOf(sps, surfaces, this.limits, this.#sideData);
  }
}

/** The most bytes that a decoder holds for a sequence that keeps to its SPS. */
export function memoryOfSequence(sps: Sps, limits: AllLimits): number {
  return totalOf(planOf(sps, surfacesOf(sps), limits));
}

/** The most bytes that a decoder holds for any stream within `limits`. */
export function memoryWithin(limits: AllLimits): number {
  const references = Math.floor(Math.min(limits.maxReferences, MAX_REFERENCES));
  const surfaces = references +
    Math.floor(Math.min(limits.maxReorder, MAX_REFERENCES)) + 2;
  // No wider picture fits in 32 bits of address.
  const maxWidth = Math.min(limits.maxWidth, limits.maxPixels, 2 ** 19);
  let plan = NO_PLAN;
  // Margins make any shape a candidate for the worst. Each step covers 16 widths.
  for (let least = 1; least <= maxWidth + 63; least += 16) {
    const rows = Math.min(
      Math.min(limits.maxHeight, limits.maxPixels / Math.max(least - 63, 1)) +
        63,
      maxSamplesOf(limits.maxLevel) / least,
    );
    for (const log2CtbSize of [4, 6]) {
      const format = {
        width: least + 15,
        height: 8 * Math.ceil(Math.min(rows, 2 ** 19) / 8),
        chromaFormatIdc: 3,
        bitDepthLuma: 16,
        bitDepthChroma: 16,
        log2CtbSize,
        log2MinCbSize: 3,
        extendedPrecision: true,
      };
      plan = cover(plan, planOf(format, surfaces, limits));
    }
  }
  return Math.min(totalOf(plan), limits.maxMemory);
}

/** A picture without references also keeps the last one, to conceal from. */
function surfacesOf(sps: Sps): number {
  return Math.max(sps.maxDecPicBuffering, sps.maxNumReorderPics + 2);
}

function planOf(
  format: SurfaceFormat,
  surfaces: number,
  limits: AllLimits,
  sideData: SideDataMode = false,
): Plan {
  const unit = unitBytesOf(format, limits);
  return {
    unit,
    module: planMemory(format, surfaces, unit, sideData),
    headers: MAX_PARAMETER_BYTES + (surfaces + 1) * MAX_SEI_BYTES,
  };
}
