import { DecodeError, locate } from "../../core/errors.ts";
import type { Nal } from "../../core/h264/nal.ts";
import { H264_NALS } from "../../core/h264/nal_syntax.ts";
import { locationOf } from "../../core/h26x/nal.ts";
import { type CodedSlice, SliceReader } from "../../core/h264/slice_reader.ts";
import type { Sps } from "../../core/h264/sps.ts";
import { excessOf, strayTool } from "../../core/h264/support.ts";
import { DEFAULT_LIMITS } from "../../core/limits.ts";
import { Bus } from "../../hw/cycles/bus.ts";
import { createIpParser } from "../../hw/cycles/host.ts";
import { missingTools, parseSlice } from "../../hw/cycles/support.ts";
import { type VectorFile, VectorWriter } from "../../hw/cycles/vectors.ts";
import { WaveformWriter } from "../../hw/cycles/waveform.ts";
import { openUnits, type Units } from "../codecs/h26x/nal_units.ts";
import { frameRateOf } from "../input/probe.ts";
import type { SourceOptions, VideoSource } from "../input/sources/source.ts";
import { EventLog } from "../decode/event_log.ts";
import { checkOptions, ofType, rule } from "../decode/option_rules.ts";
import {
  type CaptureOptions,
  DECODER_RULES,
  type SliceStreamOptions,
} from "../decode/options.ts";
import { Pacer } from "../stage/pacer.ts";
import { DEFAULT_FRAME_RATE } from "../frame/timeline.ts";
import { type CycleReport, Tally } from "./report.ts";

/** Options for {@linkcode countCycles}. */
export interface CycleOptions
  extends SliceStreamOptions, CaptureOptions, SourceOptions {
  /** Stops after so many frames, in decoding order. */
  readonly frames?: number;
  /** Frames per second, in the place of the input's own, or else of 25. */
  readonly frameRate?: number;
  /** Takes the golden vectors, as pieces to append to their files. */
  readonly onVectors?: (file: VectorFile, text: string) => void;
  /** Takes a VCD waveform, as pieces to append to its file. */
  readonly onWaveform?: (text: string) => void;
}

const RULES = {
  onEvent: DECODER_RULES.onEvent,
  frames: rule(
    "a whole number from 1 up",
    (value) =>
      value === Infinity || Number.isInteger(value) && Number(value) > 0,
  ),
  frameRate: rule(
    "above 0",
    (value) => Number.isFinite(value) && Number(value) > 0,
  ),
  onVectors: ofType("function"),
  onWaveform: ofType("function"),
};

/** For the `Pacer`: the model runs this many cycles in the time that a decoder takes for a macroblock. */
const CYCLES_PER_WORK = 8;

/**
 * Decodes the slice data of a stream on the modelled hardware, and counts its
 * clock cycles. A damaged slice counts up to its fault, which is an event.
 *
 * @example Write a waveform of the first frame
 * ```ts
 * import assert from "node:assert/strict";
 * import { countCycles } from "@framepipe/decoder/cycles";
 *
 * let vcd = "";
 * const video = await Deno.readFile("fixtures/mbaff-cavlc.264");
 * await countCycles(video, { frames: 1, onWaveform: (text) => vcd += text });
 * assert.match(vcd, /shift_count/);
 * ```
 *
 * @throws {DecodeError} If the input has no H.264 that can be parsed, or uses a
 * tool that the model lacks. What was exported until then is whole.
 */
export async function countCycles(
  source: VideoSource,
  options: CycleOptions = {},
): Promise<CycleReport> {
  checkOptions(options, RULES);
  const run = new Run(options);
  const units = await openUnits([H264_NALS], source, options, run.onDamage);
  try {
    return await run.decode(units);
  } finally {
    units.close();
    options.signal?.throwIfAborted();
  }
}

function rateOf(sps: Sps, packetRate: number | undefined): number {
  const frameRate = sps.vui.frameRate ?? null;
  const interlaced = !sps.frameMbsOnly;
  return frameRateOf({ frameRate, interlaced }, packetRate) ??
    DEFAULT_FRAME_RATE;
}

/** One pass of a stream through the model. */
class Run {
  readonly #options: CycleOptions;
  readonly #events: EventLog;
  readonly #bus = new Bus();
  readonly #parser = createIpParser(this.#bus);
  readonly #tally = new Tally();

  constructor(options: CycleOptions) {
    this.#options = options;
    this.#events = new EventLog(options);
  }

  readonly onDamage = (error: DecodeError): void =>
    this.#events.emit({ type: "damage", error });

  async decode({ nals, packetRate }: Units<Nal>): Promise<CycleReport> {
    const { frames = Infinity, frameRate } = this.#options;
    const tally = this.#tally;
    const writers = this.#attachWriters();
    let first: Sps | undefined;
    try {
      for await (const slice of this.#slicesOf(nals)) {
        const begins = slice.picture !== tally.picture;
        if (begins && tally.frames >= frames) break;
        if (!this.#admits(slice)) continue;
        first ??= slice.header.pps.sps;
        if (begins) tally.beginPicture(slice);
        this.#decodeSlice(slice);
      }
    } finally {
      if (first) writers.forEach((writer) => writer.close());
    }
    if (!first || tally.macroblocks === 0) {
      throw this.#events.explainSilence("H.264");
    }
    return tally.report(frameRate ?? rateOf(first, await packetRate?.()));
  }

  async *#slicesOf(nals: AsyncIterable<Nal>): AsyncGenerator<CodedSlice> {
    const reader = new SliceReader(this.#events.emit);
    const pacer = new Pacer();
    let units = 0;
    for await (const nal of nals) {
      const { cycle } = this.#bus.ip.clock;
      await pacer
        .pause(++units + this.#tally.macroblocks + cycle / CYCLES_PER_WORK);
      this.#options.signal?.throwIfAborted();
      reader.read(nal);
      for (let slice; (slice = reader.take());) yield slice;
    }
    reader.endPicture();
    for (let slice; (slice = reader.take());) yield slice;
  }

  #attachWriters(): (VectorWriter | WaveformWriter)[] {
    const { onVectors, onWaveform } = this.#options;
    const { ip, probes } = this.#bus;
    const writers = [];
    if (onVectors) writers.push(new VectorWriter(ip, onVectors));
    if (onWaveform) writers.push(new WaveformWriter(ip.clock, onWaveform));
    probes.push(...writers);
    return writers;
  }

  /** @throws {DecodeError} If the stream has a tool or a size that is refused. */
  #admits(slice: CodedSlice): boolean {
    // A decoder that has lost nothing does not read redundant slices.
    if (slice.redundant) return false;
    const stray = strayTool(slice);
    if (stray) {
      this.onDamage(stray);
      return false;
    }
    const refusal = missingTools(slice) ??
      excessOf(slice.header.pps.sps, DEFAULT_LIMITS);
    if (refusal) throw locate(refusal, locationOf(slice.nal));
    return true;
  }

  #decodeSlice(slice: CodedSlice): void {
    const { clock } = this.#bus.ip;
    const firstCycle = clock.cycle;
    const account = this.#bus.ledger = this.#tally.accountOf(slice);
    account.slices++;
    try {
      parseSlice(this.#parser, slice, () => account.macroblocks++);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      this.onDamage(locate(error, locationOf(slice.nal)));
    }
    this.#tally.chargePicture(clock.cycle - firstCycle);
  }
}
