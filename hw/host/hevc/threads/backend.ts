/** The back end that decodes several pictures at once, on workers. @module */
import type {
  Backend,
  PictureJob,
  SegmentJob,
  SegmentResult,
  SurfaceFormat,
} from "../../../../core/hevc/backend.ts";
import type { Plane } from "../../../../core/picture.ts";
import type { Later } from "../../../../core/process/delivery.ts";
import type { ModuleChoice } from "../../runtime/module_set.ts";
import { TaskList } from "../../threads/task_list.ts";
import { sizeOfJob, writeJob } from "../job.ts";
import { CONTEXT_SIZE, CONTEXT_START } from "../layout.ts";
import { isDeep, planFormat, usualJobSize } from "../memory_plan.ts";
import { segmentError } from "../segment_errors.ts";
import { Surfaces } from "../surfaces.ts";
import * as commands from "./commands.ts";

/** Writes each picture as a task for the workers. */
export class ThreadedBackend implements Backend {
  /** Present once `prepare` has found the module. */
  threads: TaskList<unknown> | undefined;
  readonly #modules: ModuleChoice;
  #deep = false;
  #surfaces!: Surfaces;
  #poc = 0;

  /** `modules` must have `workers`. */
  constructor(modules: ModuleChoice) {
    this.#modules = modules;
  }

  prepare(format: SurfaceFormat): Promise<void> | undefined {
    if (isDeep(format) !== this.#deep) this.dispose();
    const module = this.#modules.get(this.#deep = isDeep(format));
    if (module instanceof Promise) return module;
    this.threads ??= new TaskList({
      module,
      workers: this.#modules.workers!,
      contextStart: CONTEXT_START,
      contextSize: CONTEXT_SIZE,
    });
    return this.threads.arena.quiet ? undefined : this.threads.wait();
  }

  configure(format: SurfaceFormat): void {
    this.threads!.reset(usualJobSize(planFormat(format)));
    this.#surfaces = new Surfaces(this.threads!.arena, format);
  }

  fillGrey(surface: number): void {
    this.#surfaces.fillGrey(surface);
  }

  beginPicture(picture: PictureJob): void {
    const tasks = this.threads!, { source } = picture.concealment;
    this.#poc = picture.poc;
    tasks.begin(this.#surfaces.begin(picture));
    if (source) tasks.sources.add(this.#surfaces.addressOf(source.surface));
    tasks.add(commands.DO_BEGIN, 0);
  }

  decodeSegment(segment: SegmentJob): Later<SegmentResult> {
    const tasks = this.threads!, { addressOf } = this.#surfaces;
    for (const { surface } of segment.lists.flat()) {
      tasks.sources.add(addressOf(surface));
    }
    const command = tasks.add(
      commands.DO_SEGMENT,
      commands.COMMAND_JOB + sizeOfJob(segment),
    );
    writeJob(tasks.arena, command + commands.COMMAND_JOB, segment, {
      poc: this.#poc,
      addressOf,
    });
    return tasks.later(() => {
      const { words } = tasks.arena;
      const errors = words[command + commands.COMMAND_ERRORS >> 2];
      const block = words[command + commands.COMMAND_BLOCK >> 2];
      return {
        remaining: words[command + commands.COMMAND_REMAINING >> 2],
        error: errors ? segmentError(errors, block) : undefined,
      };
    });
  }

  endPicture(): Later<number> {
    const tasks = this.threads!;
    const command = tasks.add(commands.DO_END, commands.COMMAND_JOB);
    const lost = tasks.later(() =>
      tasks.arena.words[command + commands.COMMAND_REMAINING >> 2]
    );
    tasks.post();
    return lost;
  }

  planes(surface: number): readonly [Plane, Plane, Plane] {
    return this.#surfaces.planes(surface);
  }

  dispose(): void {
    this.threads?.dispose();
    this.threads = undefined;
  }
}
