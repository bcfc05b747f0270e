import { DecodeError } from "../../core/errors.ts";
import { H264_NALS } from "../../core/h264/nal_syntax.ts";
import type { NalSyntax, NalUnit } from "../../core/h26x/nal.ts";
import { HEVC_NALS } from "../../core/hevc/nal_syntax.ts";
import { openUnits } from "../codecs/h26x/nal_units.ts";
import type { VideoSource } from "../input/sources/source.ts";
import { Pacer, workOfBytes } from "../stage/pacer.ts";
import type { Tracer } from "./codec_tracer.ts";
import type { TraceEntry, TraceProblem } from "./entries.ts";
import {
  type Settings,
  settingsOf,
  type TraceOptions,
  type TraceTextOptions,
} from "./options.ts";
import { COLUMNS, JSON_LINES, type Subject } from "./text.ts";
import type { Entries } from "./unit.ts";

/** The codecs that can be traced. Each tracer is loaded on use. */
const TRACERS = new Map<
  NalSyntax<NalUnit>,
  (settings: Settings) => Promise<Tracer<NalUnit>>
>([
  [
    H264_NALS,
    async (settings) =>
      new (await import("./h264/tracer.ts")).H264Tracer(settings),
  ],
  [
    HEVC_NALS,
    async (settings) =>
      new (await import("./hevc/tracer.ts")).HevcTracer(settings),
  ],
]);

/** Entries that are given out together. */
type Batch = readonly [entries: TraceEntry[], subject: Subject];

/** The most steps that a tracer takes ahead of the reader. */
const BATCH = 512;
/** A step is about so many macroblocks' worth of a decoder's work. */
const STEP_WORK = 4;

/**
 * Traces H.264 or HEVC in a raw stream, a container or a packet capture. The work is
 * done as entries are read, and cancelling closes the source.
 *
 * At a broken element the last entry is a `"fault"`, after which the stream
 * fails with a `DecodeError`. So it does for input of another codec.
 *
 * @example Find the types of four macroblocks of the first frame
 * ```ts
 * import assert from "node:assert/strict";
 * import { readTrace } from "@framepipe/decoder/trace";
 *
 * const video = await Deno.readFile("fixtures/mbaff-cavlc.264");
 * const types = [];
 * const options = { frames: [0], macroblocks: [0, [4, 6]] } as const;
 * for await (const entry of readTrace(video, options)) {
 *   if (entry.type === "element" && entry.name === "mb_type") types.push(entry);
 * }
 * assert.deepEqual(types.map((entry) => entry.macroblock), [0, 4, 5, 6]);
 * ```
 *
 * @throws {TypeError} If an option is wrong.
 */
export function readTrace(
  source: VideoSource,
  options: TraceOptions = {},
): ReadableStream<TraceEntry> {
  return streamOf(source, options, (entries) => entries);
}

/**
 * The same trace as `framepipe trace` writes it, in chunks of whole lines.
 *
 * @example Serve the headers of a video as JSON Lines
 * ```ts
 * import assert from "node:assert/strict";
 * import { readTraceText } from "@framepipe/decoder/trace";
 *
 * const video = await Deno.readFile("fixtures/mbaff-cavlc.264");
 * const text = readTraceText(video, { depth: "headers", json: true });
 * const response = new Response(text.pipeThrough(new TextEncoderStream()));
 * assert.match(await response.text(), /"name":"profile_idc"/);
 * ```
 *
 * @throws {TypeError} If an option is wrong.
 */
export function readTraceText(
  source: VideoSource,
  options: TraceTextOptions = {},
): ReadableStream<string> {
  const format = options.json ? JSON_LINES : COLUMNS;
  let first = true;
  return streamOf(source, options, (entries, subject) => {
    const text = (first ? format.head(subject) : "") +
      entries.map((entry) => format.line(entry, subject)).join("");
    first = false;
    return [text];
  });
}

function streamOf<T>(
  source: VideoSource,
  options: TraceOptions,
  chunksOf: (...batch: Batch) => readonly T[],
): ReadableStream<T> {
  const settings = settingsOf(options);
  const cancelled = new AbortController();
  const signal = AbortSignal.any([
    cancelled.signal,
    ...options.signal ? [options.signal] : [],
  ]);
  const batches = trace(source, { ...options, signal }, settings);
  let started = false;
  // With no room in the queue, an error comes after all the entries before it.
  return new ReadableStream<T>({
    async pull(controller): Promise<void> {
      started = true;
      const { done, value } = await batches.next();
      if (cancelled.signal.aborted) return;
      if (done) return controller.close();
      for (const chunk of chunksOf(...value)) controller.enqueue(chunk);
    },
    async cancel(reason): Promise<void> {
      cancelled.abort(reason);
      if (!started && source instanceof ReadableStream) {
        await source.cancel(reason);
      }
    },
  }, { highWaterMark: 0 });
}

/** The entries, in batches that are not empty. */
async function* trace(
  source: VideoSource,
  options: TraceOptions & { signal: AbortSignal },
  settings: Settings,
): AsyncGenerator<Batch, void> {
  let tracer: Tracer<NalUnit>, subject: Subject;
  const pacer = new Pacer();
  const losses: DecodeError[] = [];
  let work = 0;
  let fault: DecodeError | undefined;

  function* steps(nal: NalUnit | undefined): Entries {
    for (const loss of losses.splice(0)) yield* tracer.warn(loss);
    yield* nal ? tracer.read(nal) : tracer.end();
  }

  async function* batches(nal?: NalUnit): AsyncGenerator<Batch, void> {
    const entries = steps(nal);
    work += workOfBytes(nal?.data.length ?? 0);
    for (let more = true; more;) {
      await pacer.pause(work);
      options.signal.throwIfAborted();
      const batch: TraceEntry[] = [];
      for (let i = 0; more && i < BATCH; i++, work += STEP_WORK) {
        const { done, value: entry } = entries.next();
        more = !done;
        if (!entry) continue;
        if (
          entry.type === "fault" || entry.type === "warning" && settings.strict
        ) {
          yield [[...batch, { ...entry, type: "fault" }], subject];
          fault ??= errorOf(entry);
          if (!options.keepGoing) throw fault;
          batch.length = 0;
          continue;
        }
        batch.push(entry);
      }
      if (batch.length > 0) yield [batch, subject];
    }
  }

  const units = await openUnits(
    [...TRACERS.keys()],
    source,
    options,
    (loss) => losses.push(loss),
  );
  try {
    tracer = await TRACERS.get(units.syntax)!(settings);
    subject = { codec: units.syntax.codec, unitNames: tracer.unitNames };
    for await (const nal of units.nals) {
      yield* batches(nal);
      if (tracer.done) break;
    }
    const isDone = tracer.done;
    if (!isDone) yield* batches();
    if (fault) throw fault;
    if (isDone || !tracer.unjoined) return;
    const { code, reason, location } = tracer.unjoined;
    throw new DecodeError(
      code,
      `No picture could be traced. ${reason}`,
      location,
    );
  } finally {
    units.close();
    options.signal.throwIfAborted();
  }
}

function errorOf({ code, message, macroblock }: TraceProblem): DecodeError {
  return new DecodeError(code, message, { macroblock });
}
