/** Holds a decoder of NAL units to `maxMemory`. @module */
import type { DecodeError } from "../../../core/errors.ts";
import { limitsOf, pastLimit } from "../../../core/limits.ts";
import { PLANS_BY_USE, type ReducingOptions } from "../../decode/reduction.ts";

/** Bytes of the buffers that a sequence may fill. None of them ever shrinks. */
export interface Plan {
  /** The NAL unit that is being gathered. */
  readonly unit: number;
  /** The WebAssembly memory: tables, surfaces, and the slice being decoded. */
  readonly module: number;
  /** Parameter sets, the SEI of the frames that are held, and data partitions. */
  readonly headers: number;
}

export const NO_PLAN: Plan = { unit: 0, module: 0, headers: 0 };

/** The least plan that serves both. */
export function cover(a: Plan, b: Plan): Plan {
  return {
    unit: Math.max(a.unit, b.unit),
    module: Math.max(a.module, b.module),
    headers: Math.max(a.headers, b.headers),
  };
}

export function totalOf({ unit, module, headers }: Plan): number {
  return unit + module + headers;
}

/** The share of `maxMemory` that a NAL unit may take in a plan by use, and the least. */
const UNIT_SHARE = 1 / 8;
const MIN_UNIT_BYTES = 2 ** 20;

/**
 * A plan has room for two units of twice the raw picture, which for 4K is more
 * than a surface. So a plan by use lowers `maxUnitBytes`.
 */
export function withUnitShare(options: ReducingOptions): ReducingOptions {
  if (!options[PLANS_BY_USE]) return options;
  const { maxMemory, maxUnitBytes } = limitsOf(options);
  const share = Math.max(Math.floor(maxMemory * UNIT_SHARE), MIN_UNIT_BYTES);
  return { ...options, maxUnitBytes: Math.min(maxUnitBytes, share) };
}

/** The memory that a decoder has committed to so far. */
export class Commitment {
  readonly #maxMemory: number;
  #plan: Plan;

  constructor(maxMemory: number, unitBytes: number) {
    this.#maxMemory = maxMemory;
    this.#plan = { ...NO_PLAN, unit: unitBytes };
  }

  /** Takes on a plan, or gives the error for its excess. */
  add(plan: Plan): DecodeError | undefined {
    const both = cover(this.#plan, plan);
    if (totalOf(both) > this.#maxMemory) {
      const subject = `A memory plan of ${totalOf(both)} bytes`;
      return pastLimit(subject, "maxMemory", this.#maxMemory);
    }
    this.#plan = both;
  }

  /** The bytes to keep of each NAL unit, now that a sequence with `plan` may come. */
  unitBytesFor(plan: Plan | undefined): number {
    if (plan && totalOf(plan) <= this.#maxMemory) {
      this.add({ ...NO_PLAN, unit: plan.unit });
    }
    return this.#plan.unit;
  }
}
