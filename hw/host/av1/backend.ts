/** Decodes AV1 frames in a module: at once, or as tasks for threads. @module */
import type { FrameHeader } from "../../../core/av1/frame_header.ts";
import type { Av1Header } from "../../../core/av1/reader.ts";
import {
  isSameLayout,
  type SequenceHeader,
} from "../../../core/av1/sequence_header.ts";
import { countTiles } from "../../../core/av1/tile_group.ts";
import type { Plane } from "../../../core/picture.ts";
import type {
  FrameBackend,
  FrameJob,
  FrameResult,
} from "../../../core/process/slot_codec.ts";
import { type ModuleArena, PlainInstance } from "../runtime/arena.ts";
import { type Buffer, BufferPool } from "../runtime/buffer_pool.ts";
import { align } from "../runtime/wasm.ts";
import type { TaskList } from "../threads/task_list.ts";
import { FRAME_FIELDS, GRAIN_FIELDS, jobSize, writeJob } from "./job_fields.ts";
import {
  damageOf,
  frameValues,
  grainValues,
  sourcesOf,
  type Surface,
  writeTiles,
} from "./jobs.ts";
import * as layout from "./layout.ts";
import {
  type Geometry,
  geometryOf,
  HEAP_START,
  isDeep,
  jobSizeOf,
} from "./memory_plan.ts";
import type { Av1Exports } from "./module.ts";

/** The bytes that are reserved for each command to a thread. Most frames fit. */
const ROOM_SIZE = 2 ** 16;

/**
 * The key of the task that decodes a surface's tiles. The task of its filters has the
 * address as its key.
 */
function tilesOf(address: number): number {
  return address + 1;
}

function savesCdfsLast({ updatesCdfsAtEnd, tiles }: FrameHeader): boolean {
  return updatesCdfsAtEnd &&
    tiles.contextUpdateTileId === countTiles(tiles) - 1;
}

export class Av1Backend implements FrameBackend<Av1Header, Surface> {
  readonly threads: TaskList<Av1Exports> | undefined;
  readonly #arena: ModuleArena<Av1Exports>;
  readonly #sequence: SequenceHeader;
  readonly #geometry: Geometry;
  readonly #addsGrain: boolean;
  readonly #pools: Record<"surface" | "workspace" | "job", BufferPool>;
  readonly #busyWorkspaces = new Set<Buffer>();
  #frames = 0;
  /** The surface for pictures that differ from their frames, and the job that makes them. */
  #output: { readonly output: number; readonly job: number } | undefined;
  #grey: Plane | undefined;

  constructor(
    engine: WebAssembly.Module | TaskList<Av1Exports>,
    sequence: SequenceHeader,
    addsGrain: boolean,
  ) {
    const tasks = this.threads = engine instanceof WebAssembly.Module
      ? undefined
      : engine as TaskList<Av1Exports>;
    const arena = this.#arena = tasks?.arena ??
      PlainInstance.acquire(engine, HEAP_START, layout.CONTEXT_START);
    this.#sequence = sequence;
    this.#geometry = geometryOf(sequence);
    this.#addsGrain = addsGrain;
    this.#pools = {
      surface: new BufferPool(arena, "surface"),
      workspace: new BufferPool(arena),
      job: new BufferPool(arena),
    };
  }

  fits({ frame }: Av1Header): boolean {
    return isSameLayout(frame.sequence, this.#sequence);
  }

  decode(
    { frame, tiles }: Av1Header,
    { slots, held, controls }: FrameJob<Surface>,
  ): FrameResult<Surface> {
    const arena = this.#arena, tasks = this.threads, geometry = this.#geometry;
    if (this.#frames === 0) tasks?.reset(ROOM_SIZE);
    const busy = new Set([...held].map(({ address }) => address));
    const { start: address } = this.#pools.surface
      .take(geometry.surfaceSize, ({ start }) => busy.has(start));
    const workspace = this.#pools.workspace
      .take(geometry.workspaceSize, (one) => this.#busyWorkspaces.has(one));
    const surface = { address, frame, number: this.#frames++ };
    const sources = sourcesOf(frame, slots, controls);
    const size = tiles.reduce(
      (sum, tile) => sum + (tile?.length ?? 0),
      jobSizeOf(countTiles(frame.tiles)),
    );
    // Filters that follow in the same task find their rows in the cache.
    const isSplit = tasks !== undefined && tasks.lookahead > 0;
    tasks?.begin(isSplit ? tilesOf(address) : address);
    const job = tasks?.add(isSplit ? layout.DO_TILES : layout.DO_FRAME, size) ??
      this.#pools.job.take(size).start;
    const place = { job, workspace: workspace.start };
    const degrade = controls.degrade ?? 0;
    const values = frameValues(surface, sources, geometry, place, degrade);
    writeJob(arena.words, job, FRAME_FIELDS, values);
    writeTiles(arena, job, frame, tiles);
    if (!tasks) {
      arena.exports.decodeFrame(job);
      return { surface, damage: damageOf(arena, job, frame) };
    }

    arena.bytes.fill(0, address, address + layout.SURFACE_CDFS);
    for (const source of Object.values(sources).flat()) {
      if (source) tasks.sources.add(source.address);
    }
    if (sources.primary && savesCdfsLast(sources.primary.frame)) {
      tasks.prerequisites.add(tilesOf(sources.primary.address));
    }
    if (isSplit) {
      tasks.postFirst();
      tasks.begin(address);
      tasks.sources.add(tilesOf(address));
      if (sources.replacement) tasks.sources.add(sources.replacement.address);
      const data = tasks.add(layout.DO_FILTERS, 4);
      arena.words[data >> 2] = job;
    }
    this.#busyWorkspaces.add(workspace);
    const damage = tasks.later(() => {
      this.#busyWorkspaces.delete(workspace);
      return damageOf(arena, job, frame);
    });
    tasks.post();
    return { surface, damage };
  }

  planes(surface: Surface, { frame }: Av1Header): Plane[] {
    const geometry = this.#geometry, { color } = this.#sequence;
    const grain = this.#addsGrain ? frame.filmGrain : undefined;
    const narrows = isDeep(this.#sequence) && color.bitDepth === 8;
    if (grain || narrows) {
      const { output, job } = this.#output ??= {
        output: this.#arena.allocate(geometry.surfaceSize),
        job: this.#arena.allocate(geometry.grainSize),
      };
      const place = { output, rows: job + align(jobSize(GRAIN_FIELDS)) };
      const values = grainValues(surface, grain, geometry, place);
      writeJob(this.#arena.words, job, GRAIN_FIELDS, values);
      this.#arena.exports.present(job);
    }
    const { lumaOffset, cbOffset, crOffset, surfaceSize } = geometry;
    return [lumaOffset, cbOffset, crOffset].map((offset, plane) => {
      if (plane > 0 && color.isMonochrome) return this.#greyPlane();
      const start = narrows || grain?.isNoisy[plane]
        ? this.#output!.output
        : surface.address;
      return {
        data: this.#arena.bytes.subarray(start + offset, start + surfaceSize),
        stride: plane ? geometry.chromaStride : geometry.lumaStride,
      };
    });
  }

  dispose(): void {
    if (this.threads) this.threads.dispose();
    else this.#arena.release();
  }

  #greyPlane(): Plane {
    if (this.#grey) return this.#grey;
    const { maxHeight, color: { bitDepth } } = this.#sequence;
    const stride = this.#geometry.chromaStride;
    const data = new Uint8Array(stride * ((maxHeight | 7) + 1 >> 1));
    (bitDepth > 8 ? new Uint16Array(data.buffer) : data).fill(
      1 << bitDepth - 1,
    );
    return this.#grey = { data, stride };
  }
}
