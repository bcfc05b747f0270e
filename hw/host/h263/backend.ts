/** Drives the H.263 module, a picture at a time. @module */
import type {
  DamageSink,
  Reconstructor,
} from "../../../core/process/simple_codec.ts";
import type { Controls } from "../../../core/controls.ts";
import { DecodeError } from "../../../core/errors.ts";
import type { H263Header, PictureLayer } from "../../../core/h263/header.ts";
import { MODE_DEBLOCK } from "../../../core/h263/record.ts";
import {
  decodeSegments,
  type SegmentEnd,
  type SegmentStart,
} from "../../../core/h263/segments.ts";
import type { Plane } from "../../../core/picture.ts";
import { PlainInstance } from "../runtime/arena.ts";
import { GrowingBuffer } from "../runtime/growing_buffer.ts";
import { MAX_DATA_BYTES, SENTINEL_SIZE } from "../vld/layout.ts";
import { HEAP_START, RECORD } from "./layout.ts";
import { type MemoryPlan, planMemory } from "./memory_plan.ts";
import type { H263Exports } from "./module.ts";

/** The software path: `parseSegment` of `core/h263/software/`. */
export type SegmentParser = (
  picture: PictureLayer,
  start: SegmentStart,
  emit: (record: Uint8Array) => void,
) => SegmentEnd;

const GREY = 128;

/** An instance, and what lies in its memory. */
interface Memory {
  readonly instance: PlainInstance<H263Exports>;
  readonly plan: MemoryPlan;
  target: number;
  reference: number;
  /** The buffer for a picture's bytes. */
  readonly data: GrowingBuffer;
}

export class H263Backend implements Reconstructor<H263Header> {
  readonly #module: WebAssembly.Module;
  readonly #software: SegmentParser | undefined;
  #memory: Memory | undefined;

  /** Without `software`, the module parses too. */
  constructor(module: WebAssembly.Module, software?: SegmentParser) {
    this.#module = module;
    this.#software = software;
  }

  decode(header: H263Header, report: DamageSink, controls: Controls): Plane[] {
    if (header.data.length > MAX_DATA_BYTES) {
      throw new DecodeError(
        "limit",
        "Cannot hold a picture of 256 MiB or more",
      );
    }
    const memory = this.#prepare(planMemory(header));
    const { instance: { exports }, target, reference } = memory;
    exports.beginPicture(
      header.modes,
      header.width,
      header.height,
      target,
      reference,
    );
    if (!this.#software) load(memory, header.data);

    let damaged = false;
    const note: DamageSink = (error) => {
      damaged = true;
      report(error);
    };
    decodeSegments(
      header,
      (start) => this.#decodeSegment(memory, header, start),
      note,
    );
    const { concealment = "motion" } = controls;
    concealLosses(memory, concealment === "motion", note);
    if (damaged && concealment === "frame-copy") {
      exports.conceal(0, memory.plan.mbWidth * memory.plan.mbHeight, false);
    } else if (header.modes & MODE_DEBLOCK) exports.deblockPicture();

    if (header.reference) {
      [memory.target, memory.reference] = [reference, target];
    }
    return planesOf(memory, target);
  }

  dispose(): void {
    this.#memory?.instance.release();
    this.#memory = undefined;
  }

  #decodeSegment(
    { instance }: Memory,
    header: H263Header,
    start: SegmentStart,
  ): SegmentEnd {
    const { exports } = instance;
    exports.beginSegment(start.address);
    const end = this.#software?.(header, start, (record) => {
      instance.bytes.set(record, RECORD);
      exports.reconstructRecord();
    });
    if (!end) exports.seekMacroblock(start.position, start.quant);
    const fault = end?.fault ?? exports.decodeSegment(start.limit);
    const position = end?.position ?? exports.bitPosition();
    return { fault, position, address: exports.endSegment() };
  }

  /** Memory for pictures of this size. In new memory, the reference is grey. */
  #prepare(plan: MemoryPlan): Memory {
    const { mbWidth, mbHeight } = plan, old = this.#memory;
    if (old?.plan.mbWidth === mbWidth && old.plan.mbHeight === mbHeight) {
      return old;
    }
    this.dispose();
    const instance = PlainInstance.acquire<H263Exports>(
      this.#module,
      HEAP_START,
    );
    try {
      const [target, reference, info, predictors] = [
        plan.surface,
        plan.surface,
        plan.info,
        plan.predictors,
      ]
        .map((size) => instance.allocate(size));
      instance.bytes.fill(GREY, reference, reference + plan.surface);
      instance.exports.configure(mbWidth, mbHeight, info, predictors);
      return this.#memory = {
        instance,
        plan,
        target,
        reference,
        data: new GrowingBuffer(instance),
      };
    } catch (error) {
      instance.release();
      throw error;
    }
  }
}

/** Copies a picture's bytes in, for the packed path. */
function load(memory: Memory, data: Uint8Array): void {
  const { instance } = memory;
  const address = memory.data.reserve(data.length + SENTINEL_SIZE);
  instance.bytes.set(data, address);
  instance.exports.openData(address, data.length);
}

function concealLosses(
  { instance: { exports }, plan }: Memory,
  withMotion: boolean,
  report: DamageSink,
): void {
  const count = plan.mbWidth * plan.mbHeight;
  const macroblock = exports.findMacroblock(0, true);
  let lost = 0;
  for (let first = macroblock; first < count;) {
    const end = exports.findMacroblock(first, false);
    exports.conceal(first, end, withMotion);
    lost += end - first;
    first = exports.findMacroblock(end, true);
  }
  if (lost === 0) return;
  const reason = `A picture lacks ${lost} of its ${count} macroblocks`;
  report(new DecodeError("missing-slice", reason, { macroblock }));
}

function planesOf({ instance, plan }: Memory, surface: number): Plane[] {
  const stride = 16 * plan.mbWidth, cb = 16 * plan.mbHeight * stride;
  return [0, cb, cb + stride / 2].map((offset) => ({
    data: instance.bytes.subarray(surface + offset, surface + plan.surface),
    stride,
  }));
}
