/**
 * Gathers commands into tasks, and reads their results in order.
 *
 * @module
 */
import type { Later } from "../../../core/process/delivery.ts";
import type { Activity, Threads } from "../../../core/process/process.ts";
import { align } from "../runtime/wasm.ts";
import { Demand } from "./demand.ts";
import * as layout from "./layout.ts";
import type { Workers } from "./spawn.ts";
import { type PoolSpec, WorkerPool } from "./worker_pool.ts";

/** A stretch of memory for commands. */
interface Room {
  readonly start: number;
  readonly size: number;
}

interface Task {
  /** The address of its surface. */
  readonly surface: number;
  readonly rooms: Room[];
  /** What reads its results, before its rooms are used again. */
  readonly readers: (() => void)[];
  /** Its last command, and the end of that. */
  last: number;
  end: number;
}

/** It keeps the tasks within a 32-bit mask, and the surfaces below their limit. */
const MAX_TASKS_AHEAD = 24;

/** Ends the workers of a decoder that was dropped without `dispose`. */
const abandoned = new FinalizationRegistry<WorkerPool<unknown>>((pool) =>
  pool.stop()
);

/**
 * All that a back end needs for threads, and its member `threads`. For a picture
 * it calls `begin`, fills `sources`, calls `add` for each command and `later` for
 * each result, and then `post`. No more than 32 tasks may be without results.
 */
export class TaskList<Exports> implements Threads {
  /** The shared memory. Allocate nothing before `reset`. */
  readonly arena: WorkerPool<Exports>;
  readonly close: () => void;
  /** The surfaces that the picture reads anything of. */
  readonly sources: Set<number> = new Set();
  /** Those whose tasks must be done before it starts, as it would only wait for them. */
  readonly prerequisites: Set<number> = new Set();
  readonly #options: Workers;
  readonly #tasksPerPicture: number;
  /** Absent if the number of threads is fixed. */
  readonly #demand: Demand | undefined;
  /** How many workers take tasks. */
  #active: number;
  #hasDecoded = false;
  #roomSize = 0;
  #freeRooms: Room[] = [];
  /** Posted and not retired, oldest first. */
  readonly #posted: Task[] = [];
  #open: Task | undefined;
  /** Those of a first task, which last as long as the second. */
  #lentRooms: Room[] = [];
  #surface = 0;
  #cost = 0;
  /** Whether `assist` has posted a part of the picture. */
  #unfinished = false;
  #disposed = false;

  constructor(spec: PoolSpec, tasksPerPicture: number = 1) {
    const { spawned } = this.arena = WorkerPool.acquire(spec);
    abandoned.register(this, this.arena, this);
    const { clock, spawnBlocks } = this.#options = spec.workers;
    this.#demand = clock && new Demand(clock, spawnBlocks === true && !spawned);
    this.close = WorkerPool.stopSpareOf.bind(null, spec.workers);
    this.#active = clock ? 0 : spawned;
    this.#tasksPerPicture = tasksPerPicture;
  }

  /**
   * Enough to see past a run of B pictures to the next one that is long. First
   * tasks follow one another, so they need a longer lead.
   */
  get lookahead(): number {
    const threads = this.workers + Number(this.#options.callerDecodes ?? false);
    const tasks = this.#tasksPerPicture;
    return threads > 1
      ? Math.min(2 * threads * tasks + 2, MAX_TASKS_AHEAD / tasks)
      : 0;
  }

  /** Comes when the workers have let go of the tasks of their last user. */
  readonly ready: Later<void> = () => this.arena.quiet ? undefined : "pending";

  assist(needsInput: boolean): boolean {
    const { callerDecodes = false, spawnBlocks } = this.#options;
    // Only running the commands so far can tell whether the picture is whole.
    if (this.#posted.length === 0) this.#post(true);
    // A spawn that blocks comes after a first task, so that the runtime can
    // optimise that task's code in the meantime.
    if (this.workers > this.#active && (this.#hasDecoded || !spawnBlocks)) {
      this.arena.activate(this.#active = this.workers);
    }
    this.#demand?.enter("decoding");
    // More input comes first, since it is what lets pictures overlap.
    const ran = this.arena.runTask(callerDecodes && !needsInput);
    this.#hasDecoded ||= ran;
    return ran;
  }

  note(activity: Activity, remaining?: number): void {
    this.#demand?.enter(activity, remaining);
  }

  wait(): Promise<void> {
    return this.arena.wait();
  }

  /**
   * Takes back all memory, and clears the contexts. `ready` must have come, and no
   * result be outstanding. `roomSize` should hold the commands of a usual picture.
   */
  reset(roomSize: number): void {
    this.arena.reset();
    this.arena.activate(this.#active);
    this.#roomSize = roomSize;
    this.#freeRooms = [];
    this.#lentRooms = [];
    this.#unfinished = false;
    this.#posted.length = 0;
  }

  /** Starts a picture. Those of one surface, any address, run one after the other. */
  begin(surface: number): void {
    this.#surface = surface;
    this.sources.clear();
    this.prerequisites.clear();
  }

  /**
   * Adds a command for the module's `runCommand`, and gives the address of its
   * `dataSize` bytes, which are not cleared. The arena's views may change.
   */
  add(kind: number, dataSize: number): number {
    const size = align(layout.COMMAND_DATA + dataSize);
    const task = this.#open ??
      { surface: this.#surface, rooms: [], readers: [], last: 0, end: 0 };
    let room = task.rooms.at(-1);
    if (!room || task.end + size > room.start + room.size) {
      task.rooms.push(room = this.#takeRoom(size));
      task.end = room.start;
    }
    const { words } = this.arena;
    const command = task.end;
    words[command + layout.COMMAND_KIND >> 2] = kind;
    words[command + layout.COMMAND_NEXT >> 2] = 0;
    if (task.last) words[task.last + layout.COMMAND_NEXT >> 2] = command;
    task.last = command;
    task.end += size;
    this.#open = task;
    this.#cost += dataSize;
    return command + layout.COMMAND_DATA;
  }

  /** What `read` finds in memory once the open task is done. */
  later<T>(read: () => T): Later<T> {
    let result: T | "pending" = "pending";
    this.#open!.readers.push(() => result = read());
    return () => {
      while (result === "pending" && this.#retireOldest());
      return result;
    };
  }

  /** Ends the picture, right after its last `add`. All its commands run on one thread. */
  post(): void {
    this.#demand?.countTask();
    this.#post(false);
  }

  /**
   * Ends the first of a picture's two tasks. The second follows at once, and may
   * run on another thread. It may use the data of the first one's commands.
   */
  postFirst(): void {
    const task = this.#open!;
    this.#post(false);
    this.#lentRooms = task.rooms.splice(0);
  }

  /** How many workers it should have by now. */
  get workers(): number {
    const { count, callerDecodes = false } = this.#options;
    const threads = this.#demand?.threads ?? Infinity;
    return threads > 1 ? Math.min(threads - Number(callerDecodes), count) : 0;
  }

  #post(unfinished: boolean): void {
    const task = this.#open;
    if (!task) return;
    let reads = 0;
    let follows = 0;
    this.#posted.forEach(({ surface }, i) => {
      const bit = 1 << this.#posted.length - 1 - i;
      const precedes = surface === task.surface ||
        this.prerequisites.has(surface);
      if (precedes) follows |= bit;
      if (this.sources.has(surface)) reads |= bit;
    });
    this.arena.post({
      commands: task.rooms[0].start,
      surface: task.surface,
      reads: reads | follows,
      follows,
      cost: this.#cost,
      continues: this.#unfinished,
      unfinished,
    });
    this.#unfinished = unfinished;
    task.rooms.push(...this.#lentRooms.splice(0));
    this.#posted.push(task);
    this.#open = undefined;
    this.#cost = 0;
  }

  /** Cancels the tasks, and gives the memory and the workers back. */
  dispose(): void {
    if (!this.#disposed) this.arena.release();
    this.#disposed = true;
    abandoned.unregister(this);
  }

  #retireOldest(): boolean {
    const number = this.arena.posted - this.#posted.length;
    if (this.#posted.length === 0 || !this.arena.isDone(number)) return false;
    const { readers, rooms } = this.#posted.shift()!;
    for (const read of readers) read();
    this.#freeRooms.push(...rooms);
    this.arena.retire(number + 1);
    return true;
  }

  /** Sizes double, so that a room can serve later commands of about its size. */
  #takeRoom(needed: number): Room {
    let size = this.#roomSize;
    while (size < needed) size *= 2;
    const index = this.#freeRooms.findLastIndex((room) => room.size === size);
    if (index >= 0) return this.#freeRooms.splice(index, 1)[0];
    return { start: this.arena.allocate(size), size };
  }
}
