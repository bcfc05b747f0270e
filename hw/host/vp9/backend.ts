/** Decodes VP9 frames in a module: at once, or as tasks for threads. @module */
import { DecodeError } from "../../../core/errors.ts";
import type { Plane } from "../../../core/picture.ts";
import type {
  FrameBackend,
  FrameJob,
  FrameResult,
} from "../../../core/process/slot_codec.ts";
import { formatOf } from "../../../core/vp9/description.ts";
import { type FrameShape, isInScale } from "../../../core/vp9/frame_header.ts";
import type { CodedFrame, Vp9Header } from "../../../core/vp9/reader.ts";
import { type ModuleArena, PlainInstance } from "../runtime/arena.ts";
import { align } from "../runtime/wasm.ts";
import type { TaskList } from "../threads/task_list.ts";
import { type Buffer, BufferPool } from "../runtime/buffer_pool.ts";
import { damageOf, writeFields, writeHeader } from "./job.ts";
import * as layout from "./layout.ts";
import {
  type Geometry,
  geometryOf,
  HEAP_START,
  jobSizeOf,
  workSizeOf,
} from "./memory_plan.ts";
import type { Vp9Exports } from "./module.ts";

/** A decoded frame. */
export interface Surface extends FrameShape {
  readonly buffer: Buffer;
  readonly geometry: Geometry;
  /** The `number` of its `CodedFrame`. */
  readonly number: number;
}

/** The bytes that are reserved for each job of a thread. Most frames fit. */
const ROOM_SIZE = 2 ** 18;

export class Vp9Backend implements FrameBackend<Vp9Header, Surface> {
  readonly threads: TaskList<Vp9Exports> | undefined;
  readonly #arena: ModuleArena<Vp9Exports>;
  readonly #pools: Record<
    "surface" | "motion" | "segments" | "job" | "work",
    BufferPool
  >;
  /** The frame that the memory was planned for. */
  readonly #first: FrameShape;
  /** Whether a frame since then has been larger. */
  #hasGrown = false;
  #stream = 0;
  #last: { readonly surface: Surface; readonly motion: Buffer } | undefined;
  /** For each job without a result, the motion that it writes and reads. */
  readonly #busyMotion: (Buffer | undefined)[][] = [];

  constructor(
    engine: WebAssembly.Module | TaskList<Vp9Exports>,
    first: FrameShape,
  ) {
    const isPlain = engine instanceof WebAssembly.Module;
    this.threads = isPlain ? undefined : engine as TaskList<Vp9Exports>;
    const arena = this.#arena = this.threads?.arena ??
      PlainInstance.acquire<Vp9Exports>(
        engine,
        HEAP_START,
        layout.CONTEXT_START,
      );
    const pool = (): BufferPool => new BufferPool(arena);
    this.#pools = {
      surface: new BufferPool(arena, "surface"),
      motion: pool(),
      segments: pool(),
      job: pool(),
      work: pool(),
    };
    const { profile, width, height, color } = first;
    this.#first = { profile, width, height, color };
  }

  fits({ frame }: Vp9Header): boolean {
    if (!frame) return true;
    if (!frame.isKey) {
      return frame.color.bitDepth > 8 === this.#first.color.bitDepth > 8;
    }
    return isAlike(frame, this.#first) && !this.#hasGrown;
  }

  decode(
    header: Vp9Header,
    { slots, held, controls }: FrameJob<Surface>,
  ): FrameResult<Surface> {
    const frame = header.frame!, arena = this.#arena, last = this.#last;
    if (!this.#stream) {
      this.threads?.reset(ROOM_SIZE);
      this.#stream = arena.allocate(layout.STREAM_SIZE);
    }
    const surface = this.#takeSurface(frame, held), { geometry } = surface;
    const busy = [last?.motion, ...this.#busyMotion.flat()];
    const motion = this.#pools.motion.take(
      geometry.motionSize,
      (one) => busy.includes(one),
    );
    const segments = this.#pools.segments.take(geometry.segmentMapSize);
    const { job, work } = this.#takeJob(frame, geometry);
    const references = referencesOf(frame, slots);
    const hasSameSize = last !== undefined && isAlike(frame, last.surface);
    const hasPrevious = hasSameSize && last.surface.number === frame.number - 1;
    const previous = frame.usesPreviousVectors && hasPrevious
      ? last.motion
      : undefined;
    writeHeader(arena, job, frame, controls);
    writeFields(arena, job, [
      [layout.JOB_STREAM, this.#stream],
      ...[surface, ...references].map((one, i) =>
        [layout.JOB_SURFACES + 4 * i, one?.buffer.start ?? 0] as const
      ),
      [
        layout.JOB_USABLE,
        references.reduce((mask, one, i) => one ? mask | 2 << i : mask, 0),
      ],
      [layout.JOB_MAP, motion.start + geometry.mapStart],
      [
        layout.JOB_PREVIOUS_MAP,
        previous ? previous.start + geometry.mapStart : 0,
      ],
      [layout.JOB_RECORDS, motion.start + geometry.recordsStart],
      [layout.JOB_ABOVE, work],
      [layout.JOB_LINES, work + geometry.aboveSize],
      [layout.JOB_LEVELS, work + geometry.aboveSize + geometry.linesSize],
      [layout.JOB_SEGMENT_MAP, segments.start],
      [
        layout.JOB_CLEARS_SEGMENTS,
        !hasSameSize || frame.isIntra || frame.isErrorResilient,
      ],
      // A stream may begin with an intra-only frame that resets nothing.
      [layout.JOB_RESETS, last ? frame.resetContexts : 15],
    ]);
    this.#last = { surface, motion };

    const missingVectors = frame.usesPreviousVectors && !previous
      ? [
        new DecodeError(
          "missing-reference",
          "A frame needs the vectors of one that was not decoded",
        ),
      ]
      : [];
    const damage =
      (): DecodeError[] => [...missingVectors, ...damageOf(arena, job)];
    if (!this.threads) {
      arena.exports.decodeFrame(job);
      return { surface, damage: damage() };
    }
    this.threads.postFirst();
    this.threads.begin(surface.buffer.start);
    this.threads.prerequisites.add(this.#stream);
    for (const source of references) {
      if (source) this.threads.sources.add(source.buffer.start);
    }
    writeFields(arena, this.threads.add(layout.DO_RECONSTRUCT, 4), [[0, job]]);
    this.#busyMotion.push([motion, previous]);
    const later = this.threads.later(
      () => (this.#busyMotion.shift(), damage()),
    );
    this.threads.post();
    return { surface, damage: later };
  }

  planes({ buffer, geometry }: Surface): Plane[] {
    const end = buffer.start + geometry.surfaceSize;
    return geometry.planes.map((offset, i) => ({
      data: this.#arena.bytes.subarray(buffer.start + offset, end),
      stride: geometry.strides[Math.min(i, 1)],
    }));
  }

  dispose(): void {
    if (this.threads) this.threads.dispose();
    else this.#arena.release();
  }

  #takeSurface(frame: CodedFrame, held: ReadonlySet<Surface>): Surface {
    const { profile, width, height, color, number } = frame;
    const geometry = geometryOf(frame), first = this.#first;
    this.#hasGrown ||= width > first.width || height > first.height ||
      formatOf(frame) !== formatOf(first);
    const busy = new Set([...held].map(({ buffer }) => buffer));
    const buffer = this.#pools.surface.take(
      geometry.surfaceSize,
      (one) => busy.has(one),
    );
    writeFields(this.#arena, buffer.start, [
      [layout.SURFACE_ROWS, 0],
      [layout.SURFACE_WIDTH, width],
      [layout.SURFACE_HEIGHT, height],
      ...geometry.strides.map((stride, i) =>
        [layout.SURFACE_STRIDES + 4 * i, stride] as const
      ),
      ...geometry.planes.map((at, i) =>
        [layout.SURFACE_PLANES + 4 * i, buffer.start + at] as const
      ),
    ]);
    return { profile, width, height, color, number, buffer, geometry };
  }

  #takeJob(
    frame: CodedFrame,
    geometry: Geometry,
  ): { job: number; work: number } {
    const size = align(jobSizeOf(frame));
    if (!this.threads) {
      const work = this.#pools.work.take(workSizeOf(geometry)).start;
      return { job: this.#pools.job.take(size).start, work };
    }
    // The tasks that parse all write the stream's state, so they run in turn.
    this.threads.begin(this.#stream);
    const job = this.threads.add(
      layout.DO_PARSE,
      size + workSizeOf(geometry, size),
    );
    return { job, work: job + size };
  }
}

function isAlike(a: FrameShape, b: FrameShape): boolean {
  return a.width === b.width && a.height === b.height &&
    formatOf(a) === formatOf(b);
}

/**
 * The references that blocks may use. An intra frame gets the latest frame that is
 * like it, to conceal from.
 */
function referencesOf(
  frame: CodedFrame,
  slots: readonly (Surface | undefined)[],
): (Surface | undefined)[] {
  if (frame.isIntra) {
    return slots.filter((one) => one && isAlike(one, frame))
      .sort((a, b) => b!.number - a!.number).slice(0, 1);
  }
  return frame.refFrameIdx.map((slot) => {
    const one = slots[slot];
    return one && isInScale(one, frame) && formatOf(one) === formatOf(frame)
      ? one
      : undefined;
  });
}
