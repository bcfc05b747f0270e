/**
 * Gathers commands into tasks, and reads their results in order.
 *
 * @module
 */
import type { Later } from "../../../core/process/delivery.ts";
import { align } from "../runtime/wasm.ts";
import * as layout from "./layout.ts";
import type { Team } from "./worker_pool.ts";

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

/** The tasks of one sequence. No more than 32 may be without their results. */
export class TaskList {
  readonly #team: Team;
  readonly #roomSize: number;
  readonly #freeRooms: Room[] = [];
  /** Posted and not retired, oldest first. */
  readonly #posted: Task[] = [];
  #open: Task | undefined;
  #cost = 0;

  /** `roomSize` should hold the commands of an ordinary picture. */
  constructor(team: Team, roomSize: number) {
    this.#team = team;
    this.#roomSize = roomSize;
  }

  /** Whether no task is posted and without its results. */
  get drained(): boolean {
    return this.#posted.length === 0;
  }

  /** Adds a command to the open task, or opens one, and gives its address. */
  add(surface: number, kind: number, bodySize: number = 0): number {
    const size = align(layout.COMMAND_BODY + bodySize);
    const task = this.#open ??
      { surface, rooms: [], readers: [], last: 0, end: 0 };
    let room = task.rooms.at(-1);
    if (!room || task.end + size > room.start + room.size) {
      task.rooms.push(room = this.#takeRoom(size));
      task.end = room.start;
    }
    const { words } = this.#team;
    const command = task.end;
    words[command + layout.COMMAND_KIND >> 2] = kind;
    words[command + layout.COMMAND_NEXT >> 2] = 0;
    if (task.last) words[task.last + layout.COMMAND_NEXT >> 2] = command;
    task.last = command;
    task.end += size;
    this.#open = task;
    this.#cost += bodySize;
    return command;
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

  /** Posts the open task, if any. It may read the surfaces at these addresses. */
  post(sources: ReadonlySet<number>): void {
    const task = this.#open;
    if (!task) return;
    let reads = 0;
    let follows = 0;
    this.#posted.forEach(({ surface }, i) => {
      const bit = 1 << this.#posted.length - 1 - i;
      if (surface === task.surface) follows |= bit;
      if (sources.has(surface)) reads |= bit;
    });
    this.#team.post({
      commands: task.rooms[0].start,
      surface: task.surface,
      reads: reads | follows,
      follows,
      cost: this.#cost,
    });
    this.#posted.push(task);
    this.#open = undefined;
    this.#cost = 0;
  }

  #retireOldest(): boolean {
    const number = this.#team.posted - this.#posted.length;
    if (this.drained || !this.#team.isDone(number)) return false;
    const { readers, rooms } = this.#posted.shift()!;
    for (const read of readers) read();
    this.#freeRooms.push(...rooms);
    this.#team.retire(number + 1);
    return true;
  }

  /** Sizes double, so that a room can serve later commands of about its size. */
  #takeRoom(needed: number): Room {
    let size = this.#roomSize;
    while (size < needed) size *= 2;
    const index = this.#freeRooms.findLastIndex((room) => room.size === size);
    if (index >= 0) return this.#freeRooms.splice(index, 1)[0];
    return { start: this.#team.allocate(size), size };
  }
}
