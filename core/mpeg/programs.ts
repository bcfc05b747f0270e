/** The tables that say what a transport stream carries (H.222.0, 2.4.4). @module */
import type { StreamEntry } from "../framing/stream_demuxer.ts";
import { entryOf } from "./stream_types.ts";

/** More programs than any multiplex has, and sections that are open at once. */
const MAX_PROGRAMS = 256;
/** Of a program, and of all, the video streams that are chosen from. */
const MAX_OWN_VIDEOS = 4;
const MAX_VIDEOS = 64;
const ASSOCIATION_TABLE = 0;
const MAP_TABLE = 2;

/** Follows the program association and map tables. A map counts on any PID. */
export class Programs {
  /** The stream_type of each PID of video, in the order of the programs. */
  types: ReadonlyMap<number, number> = new Map();
  /** What each PID that a map has listed is. */
  readonly entries = new Map<number, StreamEntry>();
  /** How many maps in a row have told nothing new. */
  repeats = 0;
  /** Program numbers, as the association table lists them. */
  #order: number[] = [];
  readonly #maps = new Map<number, [pid: number, type: number][]>();
  #changed = false;
  readonly #open = new Map<number, Uint8Array>();

  /** Whether any map has come. */
  get known(): boolean {
    return this.#maps.size > 0;
  }

  /** Whether the map of the first program has. */
  get knowsFirst(): boolean {
    return this.#order.length === 0 || this.#maps.has(this.#order[0]);
  }

  /** Whether a section of `pid` waits for its rest. */
  awaits(pid: number): boolean {
    return this.#open.has(pid);
  }

  /** Takes the payload of a packet, which `starts` a section or continues one. */
  read(pid: number, payload: Uint8Array, starts: boolean): void {
    const head = this.#open.get(pid);
    // pointer_field.
    const end = starts ? 1 + payload[0] : payload.length;
    if (head) {
      const rest = payload.subarray(Number(starts), end);
      const joined = new Uint8Array(head.length + rest.length);
      joined.set(head);
      joined.set(rest, head.length);
      this.#readSections(pid, joined);
    }
    if (starts) this.#readSections(pid, payload.subarray(end));
    if (this.#changed) this.#list();
  }

  #readSections(pid: number, bytes: Uint8Array): void {
    this.#open.delete(pid);
    const table = pid === 0 ? ASSOCIATION_TABLE : MAP_TABLE;
    while (bytes[0] === table) {
      const length = 3 + lengthAt(bytes, 1);
      if (bytes.length < length) {
        if (this.#open.size < MAX_PROGRAMS) this.#open.set(pid, bytes.slice());
        return;
      }
      const section = bytes.subarray(0, length);
      bytes = bytes.subarray(length);
      // current_next_indicator.
      if (length < 12 || !(section[5] & 1) || !hasValidCrc(section)) continue;
      if (pid === 0) this.#readAssociation(section);
      else this.#readMap(section);
    }
  }

  /** 2.4.4.3. */
  #readAssociation(section: Uint8Array): void {
    // A table of several sections does not tell in one which programs have gone.
    if (section[7] > 0) return;
    const order: number[] = [];
    for (let at = 8; at + 8 <= section.length; at += 4) {
      const program = section[at] << 8 | section[at + 1];
      if (program !== 0) order.push(program);
    }
    if (`${order}` === `${this.#order}`) return;
    for (const gone of this.#order) {
      if (!order.includes(gone)) this.#maps.delete(gone);
    }
    this.#order = order;
    this.#changed = true;
  }

  /** 2.4.4.8: the streams follow the program's descriptors, up to the CRC. */
  #readMap(section: Uint8Array): void {
    const program = section[3] << 8 | section[4];
    const skip = (at: number): number => at + 2 + lengthAt(section, at);
    const streams: [number, number][] = [];
    for (let at = skip(10); at + 9 <= section.length; at = skip(at + 3)) {
      const pid = pidAt(section, at + 1);
      const descriptors = section.subarray(at + 5, skip(at + 3));
      const entry = entryOf(section[at], descriptors);
      this.entries.set(pid, entry);
      if (entry.type !== "video" || streams.length === MAX_OWN_VIDEOS) continue;
      streams.push([pid, section[at]]);
    }
    const old = this.#maps.get(program);
    if (old && `${old}` === `${streams}`) return void this.repeats++;
    if (!old && this.#maps.size >= MAX_PROGRAMS) return;
    this.#maps.set(program, streams);
    this.#changed = true;
  }

  #list(): void {
    const programs = new Set([...this.#order, ...this.#maps.keys()]);
    this.types = new Map(
      [...programs].flatMap((program) => this.#maps.get(program) ?? [])
        .slice(0, MAX_VIDEOS),
    );
    this.repeats = 0;
    this.#changed = false;
  }
}

/** A PID has the low 13 bits of two bytes. */
export function pidAt(bytes: Uint8Array, at: number): number {
  return (bytes[at] & 0x1f) << 8 | bytes[at + 1];
}

function lengthAt(section: Uint8Array, at: number): number {
  return (section[at] & 0x0f) << 8 | section[at + 1];
}

/** Annex A: the CRC over a section and its own CRC field is zero. */
function hasValidCrc(section: Uint8Array): boolean {
  let crc = -1;
  for (const byte of section) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) {
      crc = crc << 1 ^ (crc < 0 ? 0x04c11db7 : 0);
    }
  }
  return crc === 0;
}
