/**
 * Joins the data partitions of slices (7.3.2.9, 8.2.3).
 *
 * @module
 */
import { Queue } from "../queue.ts";
import type { DataPartition } from "./backend.ts";
import { BitReader } from "../h26x/bit_reader.ts";
import { type Nal, NalType } from "./nal.ts";
import { isIntra } from "./slice_header.ts";
import type { CodedSlice } from "./slice_reader.ts";

/** If more slices wait, the oldest goes on with the partitions that it has. */
const MAX_WAITING = 1024;

interface Waiting {
  readonly slice: CodedSlice;
  b?: DataPartition;
  c?: DataPartition;
  bytes: number;
}

/**
 * Queues slices for decoding. Partitions B and C need not exist, and may
 * come after other slices (7.4.1.2.5). So a partition A waits until no more of
 * its slice can come: at the latest, until its coded picture ends.
 */
export class PartitionJoiner {
  /** By slice_id, oldest first. They are all of one coded picture. */
  readonly #waiting = new Map<number, Waiting>();
  #ready = new Queue<CodedSlice>();
  #bytes = 0;
  readonly #room: (slice: CodedSlice) => number;

  /** `room` gives the bytes that may wait, in the sequence of a slice. */
  constructor(room: (slice: CodedSlice) => number) {
    this.#room = room;
  }

  /** Takes a slice. If it `waits` for partitions, its bytes are copied. */
  add(slice: CodedSlice, waits: boolean): void {
    const first = this.#oldest?.slice;
    if (
      first && (first.picture !== slice.picture ||
        first.header.redundantPicCnt !== slice.header.redundantPicCnt)
    ) this.end();
    if (!waits) return this.#ready.push(slice);
    const { nal, header: { sliceId } } = slice;
    this.#release(sliceId);
    const data = new Uint8Array(nal.data.subarray(0, this.#room(slice)));
    const copy = { ...slice, nal: { ...nal, data } };
    this.#waiting.set(sliceId, { slice: copy, bytes: data.length });
    this.#count(data.length);
  }

  /**
   * Takes a partition B or C. One whose partition A is lost is of no use.
   *
   * @throws {DecodeError} If its header does not parse.
   */
  addPartition(nal: Nal): void {
    const header = this.#oldest?.slice.header;
    if (!header) return;
    const bits = new BitReader(nal.data);
    const sliceId = bits.ue("slice_id");
    const waiting = this.#waiting.get(sliceId);
    if (!waiting) return;
    const { slice } = waiting;
    const { pps, sliceType } = slice.header;
    const count = pps.redundantPicCntPresent ? bits.ue("redundant_pic_cnt") : 0;
    const isB = nal.type === NalType.PartitionB;
    // Those of a later picture look the same, if its partition A is lost.
    const later = isB && waiting.b || count !== header.redundantPicCnt ||
      (nal.refIdc > 0) !== header.reference;
    if (later) return this.end();
    const end = 1 + this.#room(slice) - waiting.bytes;
    const payload = new Uint8Array(nal.data.subarray(1, end));
    waiting[isB ? "b" : "c"] = { payload, headerBits: bits.position };
    waiting.bytes += payload.length;
    // Partition C is the last of a slice, but an intra slice has none.
    this.#count(
      payload.length,
      !isB || isIntra(sliceType) ? sliceId : undefined,
    );
  }

  /** Notes that no more partitions will come for the slices so far. */
  end(): void {
    for (const sliceId of this.#waiting.keys()) this.#release(sliceId);
  }

  /** The next slice to decode. */
  take(): CodedSlice | undefined {
    return this.#ready.shift();
  }

  reset(): void {
    this.end();
    this.#ready = new Queue();
  }

  get #oldest(): Waiting | undefined {
    if (this.#waiting.size === 0) return undefined;
    return this.#waiting.values().next().value;
  }

  /** Counts new bytes, which may have made the slice `whole`. */
  #count(bytes: number, whole?: number): void {
    this.#bytes += bytes;
    if (whole !== undefined) this.#release(whole);
    for (const [sliceId, { slice }] of this.#waiting) {
      const fits = this.#bytes <= this.#room(slice);
      if (fits && this.#waiting.size <= MAX_WAITING) return;
      this.#release(sliceId);
    }
  }

  #release(sliceId: number): void {
    const waiting = this.#waiting.get(sliceId);
    if (!waiting) return;
    const { slice, b, c, bytes } = waiting;
    this.#waiting.delete(sliceId);
    this.#bytes -= bytes;
    this.#ready.push({ ...slice, partitions: { b, c } });
  }
}
