/**
 * Keeps count of what the scans of an image have coded (G.1.1.1), and bounds
 * their cost.
 *
 * @module
 */
import { DecodeError } from "../errors.ts";
import type { FrameHeader } from "./frame_header.ts";
import type { Scan } from "./scan_header.ts";

/** Encoders write about ten. */
const MAX_SCANS = 1000;

/**
 * A scan of a few bytes can visit every block. A visit costs its coefficients,
 * and this much more. The budget is for 14 passes over each whole block, which
 * is all that successive approximation allows, and small images get extra.
 */
const VISIT_COST = 8;
const BUDGET_PER_BLOCK = 1024;
const EXTRA_BUDGET = 2 ** 22;

/** The precision of a coefficient that has had no scan. */
export const UNCODED = -1;

export class Progression {
  /** For each component and K, the Al of its last scan. */
  readonly precision: Int8Array[];
  /** For each component, the quantisation table of its first scan. */
  readonly steps: Uint16Array[] = [];
  #budget: number;
  #scans = 0;

  constructor({ components, mcusAcross, mcusDown }: FrameHeader) {
    this.precision = components.map(() => new Int8Array(64).fill(UNCODED));
    const blocks = mcusAcross * mcusDown * blocksInMcu(components);
    this.#budget = blocks * BUDGET_PER_BLOCK + EXTRA_BUDGET;
  }

  /** Whether every bit of every coefficient has had its scan. */
  get isComplete(): boolean {
    return this.precision.every((bits) => bits.every((al) => al === 0));
  }

  /** Whether every component has had a scan of its DC coefficients. */
  get hasAllComponents(): boolean {
    return this.precision.every((bits) => bits[0] !== UNCODED);
  }

  /**
   * Counts a scan header, whether or not it can be read.
   *
   * @throws {DecodeError} If there are too many.
   */
  countScan(): void {
    if (++this.#scans <= MAX_SCANS) return;
    const reason = `The picture is past the limit of ${MAX_SCANS} scans`;
    throw new DecodeError("limit", reason);
  }

  /**
   * Enters a scan.
   *
   * @returns Whether it goes on from where the scans before it stopped.
   * @throws {DecodeError} If the scans cost too much.
   */
  enter(scan: Scan): boolean {
    const { ss, se, ah, al, components } = scan;
    const blocks = scan.mcusAcross * scan.mcusDown * blocksInMcu(components);
    this.#budget -= blocks * (se - ss + 1 + VISIT_COST);
    if (this.#budget < 0) {
      throw new DecodeError(
        "limit",
        "The scans are past the limit of 14 passes over the picture",
      );
    }
    let follows = true;
    for (const { component, steps } of components) {
      this.steps[component.index] ??= steps;
      const band = this.precision[component.index].subarray(ss, se + 1);
      follows &&= band.every((last) => last === (ah || UNCODED));
      band.fill(al);
    }
    return follows;
  }
}

function blocksInMcu(parts: readonly { h: number; v: number }[]): number {
  return parts.reduce((sum, { h, v }) => sum + h * v, 0);
}
