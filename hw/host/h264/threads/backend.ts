/**
 * The back end that decodes several pictures at once, on workers.
 *
 * @module
 */
import {
  type Backend,
  type PictureJob,
  type SliceJob,
  type SliceResult,
  Structure,
  type SurfaceFormat,
} from "../../../../core/h264/backend.ts";
import type { Plane } from "../../../../core/picture.ts";
import type { Later } from "../../../../core/process/delivery.ts";
import type { Threads } from "../../../../core/process/process.ts";
import { LazyModule } from "../../runtime/lazy_module.ts";
import { embeddedLoader } from "../../runtime/wasm.ts";
import { sizeOfJob, writeJob } from "../job.ts";
import {
  PICTURE_PENDING_ROWS,
  PICTURE_ROW_COUNTS,
  PICTURE_STRUCTURE,
} from "../layout.ts";
import { usualJobSize } from "../memory_plan.ts";
import { sliceError } from "../slice_errors.ts";
import { Surfaces } from "../surfaces.ts";
import * as layout from "../../threads/layout.ts";
import { TaskList } from "../../threads/task_list.ts";
import { Team, type TeamSpec } from "../../threads/worker_pool.ts";
import { findSpawn, type Spawn } from "../../threads/spawn.ts";

/** It keeps the tasks within a 32-bit mask, and the surfaces below their limit. */
const MAX_LOOKAHEAD = 24;

let kit: Promise<[WebAssembly.Module, Spawn | undefined]> | undefined;

const loadEightBit = embeddedLoader(() =>
  import("../../../modules/h264_threads.ts")
);

/** The deep module over shared memory. */
export const deepModule: LazyModule = new LazyModule(
  "h264_deep_threads",
  embeddedLoader(() => import("../../../modules/h264_deep_threads.ts")),
);

/** Ends the workers of a decoder that was dropped without `dispose`. */
const abandoned = new FinalizationRegistry<Team>((team) => team.discard());

/** Loads what threads need, or gives nothing if the host does not allow them. */
export async function loadThreads(
  threads: number,
): Promise<TeamSpec | undefined> {
  try {
    const [module, spawn] = await (kit ??= Promise.all([
      loadEightBit(),
      findSpawn(),
    ]));
    if (!spawn) return undefined;
    const spec = {
      module,
      spawn,
      workers: Math.min(threads, layout.MAX_WORKERS),
    };
    // Only a try shows whether the host has a shared memory to give.
    Team.acquire(spec).release();
    return spec;
  } catch {
    return undefined;
  }
}

/** Writes each picture as a task for a `Team`. */
export class ThreadedBackend implements Backend {
  readonly threads: Threads;
  readonly #team: Team;
  #disposed = false;
  #surfaces!: Surfaces;
  #tasks: TaskList | undefined;
  #picture!: PictureJob;
  /** The addresses of the current picture's surface, and of those that it reads. */
  #address = 0;
  readonly #sources = new Set<number>();
  /** The macroblocks that each layer of that picture lacks, as results come in. */
  #remaining = new Map<number, number>();

  constructor(spec: TeamSpec) {
    const team = this.#team = Team.acquire(spec);
    abandoned.register(this, team, this);
    this.threads = {
      // Enough to see past a run of B pictures to the next one that is long.
      lookahead: Math.min(2 * spec.workers + 2, MAX_LOOKAHEAD),
      ready: () => team.quiet ? undefined : "pending",
      assist: () => {
        // Only running the slices so far can tell whether the picture is whole.
        if (this.#tasks?.drained) this.#tasks.post(this.#sources);
        return team.assist();
      },
      wait: () => team.wait(),
    };
  }

  configure(format: SurfaceFormat): void {
    this.#surfaces = new Surfaces(this.#team, format);
    this.#tasks = new TaskList(this.#team, usualJobSize(format));
  }

  beginPicture(picture: PictureJob): void {
    const surfaces = this.#surfaces;
    const { widthInMbs, heightInMbs } = surfaces.format;
    const fields = picture.structure === Structure.Frame ? 1 : 2;
    this.#address = surfaces.addressOf(picture.surface);
    this.#picture = picture;
    this.#sources.clear();
    this.#remaining = new Map();
    for (const layer of surfaces.layers) {
      const command = this.#add(layout.DO_BEGIN, layer, PICTURE_ROW_COUNTS);
      const { leads, sources } = surfaces.begin(
        picture,
        layer,
        command + layout.COMMAND_BODY,
      );
      for (const source of sources) {
        if (source) this.#sources.add(source.address - layer);
      }
      this.#remaining.set(layer, widthInMbs * heightInMbs / fields);
      if (!leads) continue;
      // Other threads may look at these before the task has begun.
      const { words } = this.#team;
      const head = this.#address + layer;
      words[head + PICTURE_STRUCTURE >> 2] = picture.structure;
      words[head + PICTURE_PENDING_ROWS >> 2] = 0x10001 * 8 * heightInMbs;
    }
  }

  decodeSlice(slice: SliceJob): Later<SliceResult> {
    const lists = this.#surfaces.resolveLists(slice, this.#picture);
    const layer = this.#surfaces.layerOf(slice);
    const remaining = this.#remaining;
    for (const { address } of lists.flat()) this.#sources.add(address - layer);
    // Pictures in different surfaces may be decoded at the same time.
    const spare = slice.redundancy
      ? this.#surfaces.spareAddress(this.#picture.surface)
      : 0;
    const command = this.#add(layout.DO_SLICE, layer, sizeOfJob(slice));
    const job = command + layout.COMMAND_BODY;
    writeJob(this.#team, job, this.#address + layer, slice, lists, spare);
    return this.#tasks!.later(() => {
      const { words } = this.#team;
      const errors = words[command + layout.COMMAND_ERRORS >> 2];
      const macroblock = words[command + layout.COMMAND_MACROBLOCK >> 2];
      remaining.set(layer, this.#remainingAfter(command));
      return {
        remaining: sumOf([...remaining.values()]),
        error: errors ? sliceError(errors, macroblock) : undefined,
      };
    });
  }

  endPicture(): Later<number> {
    const commands = this.#surfaces.layers.map((layer) =>
      this.#add(layout.DO_END, layer)
    );
    this.#surfaces.finish(this.#picture.surface, this.#picture.structure);
    return this.#post(() =>
      sumOf(commands.map((command) => this.#remainingAfter(command)))
    );
  }

  completeFrame(surface: number, decoded: Structure): Later<void> {
    this.#address = this.#surfaces.addressOf(surface);
    for (const layer of this.#surfaces.layers) {
      const body = this.#add(layout.DO_COMPLETE, layer, 4) +
        layout.COMMAND_BODY;
      this.#team.words[body >> 2] = Number(decoded === Structure.Bottom);
    }
    this.#surfaces.finish(surface, Structure.Frame);
    return this.#post(() => {});
  }

  planes(surface: number): readonly [Plane, Plane, Plane] {
    return this.#surfaces.planes(surface);
  }

  dispose(): void {
    if (!this.#disposed) this.#team.release();
    this.#disposed = true;
    abandoned.unregister(this);
  }

  #add(kind: number, layer: number, bodySize?: number): number {
    const command = this.#tasks!.add(this.#address, kind, bodySize);
    this.#team.words[command + layout.COMMAND_LAYER >> 2] = layer;
    return command;
  }

  #remainingAfter(command: number): number {
    return this.#team.words[command + layout.COMMAND_REMAINING >> 2];
  }

  #post<T>(read: () => T): Later<T> {
    const result = this.#tasks!.later(read);
    this.#tasks!.post(this.#sources);
    return result;
  }
}

function sumOf(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value);
}
