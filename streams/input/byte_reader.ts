/** The bounded reader through which every container reads its source. @module */
import { DecodeError } from "../../core/errors.ts";
import { pastLimit } from "../../core/limits.ts";
import { Pacer, UNIT_WORK } from "../stage/pacer.ts";
import type { DemuxContext, TrackContext } from "./container.ts";
import { DamageLog } from "./damage_log.ts";
import type { ByteSource } from "./sources/source.ts";

/** Reading ahead starts small after a jump, and doubles while reading is steady. */
const MIN_AHEAD = 2 * 1024;
const MAX_AHEAD = 256 * 1024;
/** So much is held whatever the limits, as headers must be. */
const SMALL_BYTES = 64 * 1024;
/** How far behind its position a stream is kept for `backTo`. */
const MAX_BACK = 4 * 2 ** 20;
/** Looking through bytes is much cheaper than decoding them. */
const BYTE_WORK = 1 / 128;

/**
 * Reads from `position`, which its user moves at will; in a stream, never back
 * before the last `peek`. Every call heeds the signal, lets the event loop in,
 * and keeps to `maxBufferBytes`. One call must settle before the next.
 */
export class ByteReader {
  position: number;
  /** From here on a stream is kept for `backTo`, as long as that is little. */
  mark = Infinity;
  /** Absent for a stream. */
  readonly size: number | undefined;
  readonly damage: DamageLog;
  readonly #source: ByteSource;
  readonly #context: DemuxContext;
  readonly #pacer = new Pacer();
  #work = 0;
  /** Whether a stream is looked at, and so is held, or else is used up. */
  #holds = false;
  #stream: ReadableStreamDefaultReader<Uint8Array> | undefined;
  #rest: Uint8Array | undefined;
  /** It has the input from `#start` up to `#end`. No byte is written twice. */
  #buffer: Uint8Array = new Uint8Array(0);
  #start = 0;
  #end = 0;
  #ahead = MIN_AHEAD;
  /** Bytes that were read since the last frame. */
  #barren = 0;
  #refusal: DecodeError | undefined;
  /** Bytes that `backTo` has had read again. */
  #repeated = 0;

  constructor(source: ByteSource, context: DemuxContext, position = 0) {
    this.position = position;
    this.size = source.size;
    this.damage = context.damage;
    this.#source = source;
    this.#context = context;
  }

  /** A reader for headers, after which a stream can be read from its start again. */
  static forHeaders(
    source: ByteSource,
    context: TrackContext,
    name: string,
    position = 0,
  ): ByteReader {
    const damage = new DamageLog(name);
    const reader = new ByteReader(source, { ...context, damage }, position);
    reader.#holds = true;
    return reader;
  }

  /** The bytes from `position` on that are at hand without waiting. */
  get held(): Uint8Array {
    const from = this.position < this.#start ? this.#end : this.position;
    return this.#buffer.subarray(from - this.#start, this.#end - this.#start);
  }

  /** For a loop that reads nothing: heeds the signal, and gives a pause if one is due. */
  pace(): Promise<void> | undefined {
    this.#context.signal?.throwIfAborted();
    return this.#pacer.pause(this.#work += UNIT_WORK);
  }

  /** The next `count` bytes; fewer only at the end. They never change. */
  async peek(count: number): Promise<Uint8Array> {
    const pause = this.pace();
    if (pause) await pause;
    const { position } = this;
    if (position < this.#start || position + count > this.#end) {
      await this.#fill(count);
    }
    const from = position - this.#start;
    return this.#buffer.subarray(
      from,
      Math.min(from + count, this.#end - this.#start),
    );
  }

  /** As `peek`, and moves on. */
  async read(count: number): Promise<Uint8Array> {
    const bytes = await this.peek(count);
    this.position += bytes.length;
    return bytes;
  }

  /**
   * Whether a picture of `size` bytes may be read. If not, that is noted.
   *
   * @throws {DecodeError} For the second in a row past `maxUnitBytes`, as a decoder does.
   */
  admit(size: number): boolean {
    const { maxUnitBytes } = this.#context.limits;
    if (size <= Math.max(maxUnitBytes, SMALL_BYTES)) {
      this.noteFrame();
      return true;
    }
    const subject = `A picture of ${size} bytes`;
    const refusal = pastLimit(subject, "maxUnitBytes", maxUnitBytes);
    if (this.#refusal) throw refusal;
    this.damage.add(this.#refusal = refusal);
    return false;
  }

  /**
   * Moves over a coded picture, and gives a copy of it if `admit` allows. One that
   * the input ends in gives nothing, and is noted as a cut.
   */
  async readFrame(size: number): Promise<Uint8Array | undefined> {
    const { headBytes = Infinity } = this.#context;
    const end = this.position + size;
    if (!this.admit(size)) return void (this.position = end);
    const wanted = Math.min(size, headBytes);
    const bytes = await this.peek(wanted);
    this.position = end;
    if (bytes.length < wanted) return void (this.damage.cut = true);
    // Not `slice`: that of Node's Buffer does not copy.
    return new Uint8Array(bytes);
  }

  /** Says that a frame was found, from which `maxBufferBytes` counts anew. */
  noteFrame(): void {
    this.#barren = 0;
    this.#refusal = undefined;
  }

  /**
   * Moves to the next place that passes `test`, which may look at `span` bytes.
   *
   * @returns Whether there is one before `end` and the end of the input.
   */
  async find(
    span: number,
    test: (bytes: Uint8Array, at: number) => boolean,
    end = Infinity,
  ): Promise<boolean> {
    while (this.position < end && (await this.peek(span)).length === span) {
      const bytes = this.held;
      const count = Math.min(bytes.length - span + 1, end - this.position);
      let at = 0;
      while (at < count && !test(bytes, at)) at++;
      this.position += at;
      this.#work += at * BYTE_WORK;
      if (at < count) return true;
    }
    return false;
  }

  /**
   * Goes back towards `position`, to search what a wrong size has passed over. It
   * stops short in a stream, and where time would no longer be linear.
   */
  backTo(position: number): void {
    const from = Math.min(this.position, this.#end);
    const credit = 4 * from + MAX_BACK - this.#repeated;
    const floor = this.size === undefined && !this.#holds ? this.#start : 0;
    this.position = Math.max(position, floor, from - Math.max(credit, 0));
    this.#repeated += Math.max(from - this.position, 0);
  }

  /** Moves over zeros, which recorders pad with. False if nothing else follows. */
  skipZeros(): Promise<boolean> {
    return this.find(1, (bytes, at) => bytes[at] !== 0);
  }

  /** Whether the input reaches `position`, which a move may have passed. */
  async isWithin(): Promise<boolean> {
    await this.peek(0);
    return this.position <= (this.size ?? this.#end);
  }

  async #fill(count: number): Promise<void> {
    const { position } = this;
    const { limits: { maxBufferBytes }, signal } = this.#context;
    const wanted = Math.min(position + count, this.size ?? Infinity);
    if (wanted - position > Math.max(maxBufferBytes, SMALL_BYTES)) {
      const subject = `A part of the ${this.damage.name}`;
      throw pastLimit(subject, "maxBufferBytes", maxBufferBytes);
    }
    const ranged = this.size !== undefined || this.#holds;
    // Joining a large read, such as an index, to its first bytes would hold it twice.
    const rereads = this.size !== undefined &&
      wanted - this.#end > 4 * MAX_AHEAD &&
      this.#end - position <= SMALL_BYTES;
    if (rereads || ranged && (position < this.#start || position > this.#end)) {
      if (position < this.#start || position > this.#end + this.#ahead) {
        this.#ahead = MIN_AHEAD;
      }
      // A stream that is held must show whether it reaches so far.
      const back = this.size === undefined && position > 0 ? 1 : 0;
      this.#buffer = new Uint8Array(0);
      this.#start = this.#end = position - back;
    } else if (position < this.#start) {
      throw new DecodeError(
        "limit",
        `The ${this.damage.name} must be read out of order, which a stream does not allow: read it from a file or a server with range requests`,
      );
    }
    while (this.#end < wanted) {
      if (this.#barren > maxBufferBytes + count) {
        const subject = `A stretch of the ${this.damage.name} without a frame`;
        throw pastLimit(subject, "maxBufferBytes", maxBufferBytes);
      }
      const chunk = await (ranged ? this.#readRange(wanted) : this.#pull());
      signal?.throwIfAborted();
      if (!chunk) return;
      // What a file is read ahead by must not count against a small limit.
      this.#barren += Math.min(chunk.length, wanted - this.#end + MIN_AHEAD);
      this.#append(chunk);
      await this.#pacer.pause(
        this.#work += UNIT_WORK + chunk.length * BYTE_WORK,
      );
    }
  }

  async #readRange(wanted: number): Promise<Uint8Array | undefined> {
    // A live stream's frame must not wait for the bytes after it.
    const ahead = this.size === undefined ? 0 : this.#ahead;
    this.#ahead = Math.min(2 * this.#ahead, MAX_AHEAD);
    const end = Math.max(wanted, this.#end + ahead);
    const bytes = await this.#source.read(this.#end, end);
    return bytes.length > 0 ? bytes : undefined;
  }

  async #pull(): Promise<Uint8Array | undefined> {
    this.#stream ??= this.#source.stream().getReader();
    const chunk = this.#rest ?? (await this.#stream.read()).value;
    // A large chunk is copied a piece at a time.
    const isLarge = chunk !== undefined && chunk.length > MAX_AHEAD;
    this.#rest = isLarge ? chunk.subarray(MAX_AHEAD) : undefined;
    return chunk?.subarray(0, MAX_AHEAD);
  }

  #append(chunk: Uint8Array): void {
    const end = this.#end + chunk.length;
    const keeps = this.size === undefined && this.mark >= this.#start &&
      this.mark < this.position && this.position - this.mark <= MAX_BACK;
    const from = Math.min(keeps ? this.mark : this.position, end);
    if (end - this.#start > this.#buffer.length) {
      const held = this.#buffer.subarray(
        from - this.#start,
        this.#end - this.#start,
      );
      if (this.size !== undefined && held.length === 0) {
        [this.#buffer, this.#start, this.#end] = [chunk, this.#end, end];
        return;
      }
      // Room for as much again makes many small chunks take linear time.
      const room = this.size ? 0 : Math.max(held.length, 8 * MIN_AHEAD);
      this.#buffer = new Uint8Array(end - from + room);
      this.#buffer.set(held);
      this.#start = from;
    }
    const skipped = Math.max(0, this.#start - this.#end);
    this.#buffer.set(
      chunk.subarray(skipped),
      this.#end + skipped - this.#start,
    );
    this.#end = end;
  }
}

/** A view of all of `bytes`. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The four characters at `at`. */
export function fourCcAt(bytes: Uint8Array, at: number): string {
  return String.fromCharCode(
    bytes[at],
    bytes[at + 1],
    bytes[at + 2],
    bytes[at + 3],
  );
}

/** A big-endian number of `length` bytes. Those past the end count as 0. */
export function uintAt(bytes: Uint8Array, at: number, length: number): number {
  let value = 0;
  for (let i = 0; i < length; i++) value = value * 256 + (bytes[at + i] ?? 0);
  return value;
}

/** As `uintAt`, for little-endian numbers. */
export function littleAt(
  bytes: Uint8Array,
  at: number,
  length: number,
): number {
  let value = 0;
  while (length-- > 0) value = value * 256 + (bytes[at + length] ?? 0);
  return value;
}
