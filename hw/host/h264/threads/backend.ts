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
import { TaskList } from "../../threads/task_list.ts";
import type { Workers } from "../../threads/spawn.ts";
import { sizeOfJob, writeJob } from "../job.ts";
import {
  CONTEXT_SIZE,
  CONTEXT_START,
  PICTURE_PENDING_ROWS,
  PICTURE_ROW_COUNTS,
  PICTURE_STRUCTURE,
} from "../layout.ts";
import { usualJobSize } from "../memory_plan.ts";
import { sliceError } from "../slice_errors.ts";
import { Surfaces } from "../surfaces.ts";
import type { SetupExports } from "../module.ts";
import * as layout from "./commands.ts";

/** Writes each picture as a task for the workers. */
export class ThreadedBackend implements Backend {
  readonly threads: TaskList<SetupExports>;
  #surfaces!: Surfaces;
  #picture!: PictureJob;
  /** The address of the current picture's surface. */
  #address = 0;
  /** The macroblocks that each layer of that picture lacks, as results come in. */
  #remaining = new Map<number, number>();

  constructor(module: WebAssembly.Module, workers: Workers) {
    this.threads = new TaskList({
      module,
      workers,
      contextStart: CONTEXT_START,
      contextSize: CONTEXT_SIZE,
    });
  }

  configure(format: SurfaceFormat): void {
    this.threads.reset(usualJobSize(format));
    this.#surfaces = new Surfaces(this.threads.arena, format);
  }

  beginPicture(picture: PictureJob): void {
    const surfaces = this.#surfaces;
    const { widthInMbs, heightInMbs } = surfaces.format;
    const fields = picture.structure === Structure.Frame ? 1 : 2;
    this.#address = surfaces.addressOf(picture.surface);
    this.#picture = picture;
    this.threads.begin(this.#address);
    this.#remaining = new Map();
    for (const layer of surfaces.layers) {
      const command = this.#add(layout.DO_BEGIN, layer, PICTURE_ROW_COUNTS);
      const { leads, sources } = surfaces.begin(
        picture,
        layer,
        command + layout.COMMAND_BODY,
      );
      for (const source of sources) {
        if (source) this.threads.sources.add(source.address - layer);
      }
      this.#remaining.set(layer, widthInMbs * heightInMbs / fields);
      if (!leads) continue;
      // Other threads may look at these before the task has begun.
      const { words } = this.threads.arena;
      const head = this.#address + layer;
      words[head + PICTURE_STRUCTURE >> 2] = picture.structure;
      words[head + PICTURE_PENDING_ROWS >> 2] = 0x10001 * 8 * heightInMbs;
    }
  }

  decodeSlice(slice: SliceJob): Later<SliceResult> {
    const lists = this.#surfaces.resolveLists(slice, this.#picture);
    const layer = this.#surfaces.layerOf(slice);
    const remaining = this.#remaining;
    for (const { address } of lists.flat()) {
      this.threads.sources.add(address - layer);
    }
    // Pictures in different surfaces may be decoded at the same time.
    const spare = slice.redundancy
      ? this.#surfaces.spareAddress(this.#picture.surface)
      : 0;
    const command = this.#add(layout.DO_SLICE, layer, sizeOfJob(slice));
    const job = command + layout.COMMAND_BODY;
    writeJob(
      this.threads.arena,
      job,
      this.#address + layer,
      slice,
      lists,
      spare,
    );
    return this.threads.later(() => {
      const { words } = this.threads.arena;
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
    this.threads.begin(this.#surfaces.addressOf(surface));
    for (const layer of this.#surfaces.layers) {
      const body = this.#add(layout.DO_COMPLETE, layer, 4) +
        layout.COMMAND_BODY;
      this.threads.arena.words[body >> 2] = Number(
        decoded === Structure.Bottom,
      );
    }
    this.#surfaces.finish(surface, Structure.Frame);
    return this.#post(() => {});
  }

  planes(surface: number): readonly [Plane, Plane, Plane] {
    return this.#surfaces.planes(surface);
  }

  dispose(): void {
    this.threads.dispose();
  }

  #add(kind: number, layer: number, bodySize = 0): number {
    const command = this.threads.add(kind, layout.COMMAND_BODY + bodySize);
    this.threads.arena.words[command + layout.COMMAND_LAYER >> 2] = layer;
    return command;
  }

  #remainingAfter(command: number): number {
    return this.threads.arena.words[command + layout.COMMAND_REMAINING >> 2];
  }

  #post<T>(read: () => T): Later<T> {
    const result = this.threads.later(read);
    this.threads.post();
    return result;
  }
}

function sumOf(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value);
}
