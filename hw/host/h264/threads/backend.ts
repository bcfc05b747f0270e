/**
 * The back end that decodes several pictures at once, on workers.
 *
 * @module
 */
import {
  type Backend,
  type Later,
  type PictureJob,
  type SliceJob,
  type SliceResult,
  Structure,
  type SurfaceFormat,
  type Threads,
} from "../../../../core/h264/backend.ts";
import type { Plane } from "../../../../core/picture.ts";
import { decodeEmbedded } from "../../wasm.ts";
import { sizeOfJob, writeJob } from "../job.ts";
import {
  PICTURE_PENDING_ROWS,
  PICTURE_ROW_COUNTS,
  PICTURE_STRUCTURE,
} from "../layout.ts";
import { usualJobSize } from "../memory_plan.ts";
import { sliceError } from "../slice_errors.ts";
import { Surfaces } from "../surfaces.ts";
import * as layout from "./layout.ts";
import { TaskList } from "./task_list.ts";
import { Team, type TeamSpec } from "./team.ts";
import { findSpawn, type Spawn } from "./worker.ts";

/** It keeps the tasks within a 32-bit mask, and the surfaces below their limit. */
const MAX_LOOKAHEAD = 24;

let kit: Promise<[WebAssembly.Module, Spawn | undefined]> | undefined;

/** Ends the workers of a decoder that was dropped without `dispose`. */
const abandoned = new FinalizationRegistry<Team>((team) => team.discard());

/** Loads what threads need, or gives nothing if the host does not allow them. */
export async function loadThreads(
  threads: number,
): Promise<TeamSpec | undefined> {
  try {
    const [module, spawn] = await (kit ??= Promise.all([
      import("../../../modules/h264_threads.ts").then(({ WASM }) =>
        WebAssembly.compile(decodeEmbedded(WASM))
      ),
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
    const address = this.#address = surfaces.addressOf(picture.surface);
    const command = this.#add(layout.DO_BEGIN, PICTURE_ROW_COUNTS);
    const { leads, sources } = surfaces.begin(
      picture,
      command + layout.COMMAND_BODY,
    );
    this.#picture = picture;
    this.#sources.clear();
    for (const source of sources) if (source) this.#sources.add(source.address);
    if (!leads) return;
    // Other threads may look at these before the task has begun.
    const { words } = this.#team;
    words[address + PICTURE_STRUCTURE >> 2] = picture.structure;
    words[address + PICTURE_PENDING_ROWS >> 2] = 0x10001 * 8 *
      surfaces.format.heightInMbs;
  }

  decodeSlice(slice: SliceJob): Later<SliceResult> {
    const lists = this.#surfaces.resolveLists(slice, this.#picture);
    for (const { address } of lists.flat()) this.#sources.add(address);
    // Pictures in different surfaces may be decoded at the same time.
    const spare = slice.redundancy
      ? this.#surfaces.spareAddress(this.#picture.surface)
      : 0;
    const command = this.#add(layout.DO_SLICE, sizeOfJob(slice));
    const job = command + layout.COMMAND_BODY;
    writeJob(this.#team, job, this.#address, slice, lists, spare);
    return this.#tasks!.later(() => {
      const { words } = this.#team;
      const errors = words[command + layout.COMMAND_ERRORS >> 2];
      const macroblock = words[command + layout.COMMAND_MACROBLOCK >> 2];
      return {
        remaining: words[command + layout.COMMAND_REMAINING >> 2],
        error: errors ? sliceError(errors, macroblock) : undefined,
      };
    });
  }

  endPicture(): Later<number> {
    const command = this.#add(layout.DO_END);
    this.#surfaces.finish(this.#picture.surface, this.#picture.structure);
    return this.#post(() =>
      this.#team.words[command + layout.COMMAND_REMAINING >> 2]
    );
  }

  completeFrame(surface: number, decoded: Structure): Later<void> {
    this.#address = this.#surfaces.addressOf(surface);
    const body = this.#add(layout.DO_COMPLETE, 4) + layout.COMMAND_BODY;
    this.#team.words[body >> 2] = Number(decoded === Structure.Bottom);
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

  #add(kind: number, bodySize?: number): number {
    return this.#tasks!.add(this.#address, kind, bodySize);
  }

  #post<T>(read: () => T): Later<T> {
    const result = this.#tasks!.later(read);
    this.#tasks!.post(this.#sources);
    return result;
  }
}
