/** An instance of a module with its kernels exported, set up for one random case. @module */
import {
  FRAME_FIELDS,
  jobSize,
  type Values,
  writeJob,
} from "../../../../hw/host/av1/job_fields.ts";
import { CONTEXT_START } from "../../../../hw/host/av1/layout.ts";
import { HEAP_START } from "../../../../hw/host/av1/memory_plan.ts";
import { PlainInstance } from "../../../../hw/host/runtime/arena.ts";
import { clamp, type Dice, mix } from "../../../harness/dice.ts";
import { type Block, blockOf, type Samples } from "../oracles/arithmetic.ts";

type Kernel = (...values: (number | boolean)[]) => number;

/** Where values lie in memory. */
export interface Region {
  readonly at: number;
  readonly stride: number;
  /** The bytes in a value. By default that is a sample. */
  readonly size?: number;
  readonly isSigned?: boolean;
}

/** Throws if a kernel differs from its oracle. */
export type Comparison = (rig: Rig, dice: Dice) => void;

export class Rig implements Disposable {
  readonly call: Readonly<Record<string, Kernel>>;
  readonly bitDepth: number;
  readonly subsamplingX: number;
  readonly subsamplingY: number;
  readonly sampleSize: number;
  readonly arena: PlainInstance<Record<string, Kernel>>;
  readonly #dice: Dice;

  constructor(module: WebAssembly.Module, isDeep: boolean, dice: Dice) {
    this.arena = PlainInstance.acquire(module, HEAP_START, CONTEXT_START);
    this.call = this.arena.exports;
    this.#dice = dice;
    this.bitDepth = isDeep ? dice.pick([8, 10, 12]) : 8;
    this.subsamplingX = isDeep ? dice.below(2) : 1;
    this.subsamplingY = isDeep ? dice.below(1 + this.subsamplingX) : 1;
    this.sampleSize = isDeep ? 2 : 1;
    this.openFrame({});
  }

  /** An exported constant, such as the address of a buffer. */
  constant(name: string): number {
    return (this.call[name] as unknown as WebAssembly.Global).value;
  }

  /** Opens a job with the format, these values, and zeros. */
  openFrame(values: Partial<Values<typeof FRAME_FIELDS>>): void {
    const { bitDepth, subsamplingX, subsamplingY } = this;
    const job = this.arena.allocate(jobSize(FRAME_FIELDS));
    const zeros = Object.entries(FRAME_FIELDS)
      .map(([name, kind]) => [name, typeof kind === "number" ? [] : 0]);
    writeJob(this.arena.words, job, FRAME_FIELDS, {
      ...Object.fromEntries(zeros),
      bitDepth,
      subsamplingX,
      subsamplingY,
      ...values,
    });
    this.call.openFrame(job);
  }

  /** Room for a block of samples, with a margin of 16 around it. */
  allocate(w: number, h: number): Region {
    const stride = (w + 48) * this.sampleSize;
    const start = this.arena.allocate(stride * (h + 32));
    return { at: start + 16 * (stride + this.sampleSize), stride };
  }

  /** Writes a block, with its corner at `x` and `y`. */
  write(
    { at, stride, size = this.sampleSize }: Region,
    block: Block,
    x = 0,
    y = 0,
  ): void {
    const { bytes } = this.arena;
    block.forEach((row, i) =>
      row.forEach((value, j) => {
        const place = at + (y + i) * stride + (x + j) * size;
        for (let k = 0; k < size; k++) bytes[place + k] = value >> 8 * k;
      })
    );
  }

  read(
    { at, stride, size = this.sampleSize, isSigned }: Region,
    w: number,
    h: number,
  ): Block {
    const { bytes } = this.arena, spare = isSigned ? 32 - 8 * size : 0;
    return blockOf(w, h, (x, y) => {
      let value = 0;
      for (let k = 0; k < size; k++) {
        value |= bytes[at + y * stride + x * size + k] << 8 * k;
      }
      return value << spare >> spare;
    });
  }

  /** An endless picture: noise, the two extremes, or a nearly flat one with steps. */
  samples(): Samples {
    const dice = this.#dice, peak = (1 << this.bitDepth) - 1;
    const seed = dice.seed(), kind = dice.below(4), level = dice.edgy(0, peak);
    const spread = dice.magnitude(peak >> 2), step = dice.magnitude(peak >> 3);
    return (x, y) => {
      const random = mix(seed + x + 4099 * y);
      if (kind === 0) return random & peak;
      if (kind === 1) return (random & 1) * peak;
      const rise = kind === 2 ? 0 : step * ((x >> 3) + (y >> 3) & 1);
      return clamp(level + rise + random % spread - (spread >> 1), 0, peak);
    };
  }

  [Symbol.dispose](): void {
    this.arena.release();
  }
}
