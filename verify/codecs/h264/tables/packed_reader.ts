/**
 * Drives the packed entropy path through `hw/asm/h264/test_entropy.ts`.
 *
 * @module
 */
import assert from "node:assert/strict";
import { RECORD_LEVELS } from "../../../../core/h264/record.ts";
import * as scans from "../../../../core/h264/tables/scan.ts";
import * as layout from "../../../../hw/host/h264/layout.ts";
import { HEAP_START } from "../../../../hw/host/h264/memory_plan.ts";
import { times } from "../../../harness/dice.ts";
import type { CabacOptions, ResidualBlockOptions } from "../../../cabac.ts";
import { TERMINATE } from "../cabac/engine.ts";
import { maxNumCoeff } from "../cabac/residual_bins.ts";
import { instantiate, type TestExports } from "../kernels/module.ts";
import type { StepDecoder } from "../properties/blocks.ts";

const WORDS = HEAP_START + layout.JOB_WORDS;
const PAYLOAD = HEAP_START + layout.JOB_PAYLOAD;
const LEVELS = layout.CONTEXT_START + layout.CONTEXT_RECORD + RECORD_LEVELS;
/** The bits that the CABAC engine has read, but not shifted out. */
const ENGINE_BITS = 9;
const GUARD = 64;

export class PackedReader implements StepDecoder {
  /** For the readers of single codes. */
  readonly exports: TestExports;
  /** Whether the module is a deep one, with wide records. */
  readonly wide: boolean;
  readonly #bytes: Uint8Array;
  readonly #words: Int32Array;
  #rbsp: Uint8Array = new Uint8Array(0);

  constructor(module: WebAssembly.Module) {
    const { exports, bytes, words } = instantiate(module, HEAP_START + 65536);
    this.exports = exports;
    this.wide = Boolean(exports.hasWideLevels());
    this.#bytes = bytes;
    this.#words = words;
  }

  /** Bits read so far, outside CABAC. */
  get position(): number {
    return this.exports.bitsRead();
  }

  /** The `ERROR_` bits since the reader was opened. */
  get errors(): number {
    return this.exports.errorBits();
  }

  /**
   * Has the module put a payload into word order. Throws if that writes outside
   * the job.
   *
   * @returns The size of the RBSP, and its words up to the reader's sentinel.
   */
  storeRbsp(
    payload: Uint8Array,
    dirt: readonly number[],
  ): [number, number[]] {
    const bytes = this.#bytes, end = PAYLOAD + payload.length + layout.JOB_TAIL;
    for (let at = WORDS - GUARD; at < end + GUARD; at++) {
      bytes[at] = dirt[at % dirt.length];
    }
    bytes.set(payload, PAYLOAD);
    const guards = (): Uint8Array[] =>
      [WORDS - GUARD, end].map((start) => bytes.slice(start, start + GUARD));
    const before = guards();
    const size = this.exports.storeRbsp(WORDS, PAYLOAD, payload.length);
    assert.deepEqual(guards(), before, "Bytes outside the job changed");
    const count = Math.ceil(size / 4) + 4;
    return [size, times(count, (i) => this.#words[WORDS / 4 + i] >>> 0)];
  }

  /** Starts to read an RBSP at a bit. */
  open(rbsp: Uint8Array, position: number): void {
    this.#rbsp = rbsp;
    this.#bytes.fill(0, WORDS, WORDS + rbsp.length + 32);
    rbsp.forEach((byte, i) => this.#bytes[WORDS + (i ^ 3)] = byte);
    this.exports.startReading(WORDS, rbsp.length, position);
  }

  /** Starts to read a word, with three times `rest` behind it. */
  openWord(word: number, rest: number): void {
    const words = this.#words, at = WORDS / 4;
    words[at] = word;
    words[at + 1] = words[at + 2] = words[at + 3] = rest;
    this.exports.startReading(WORDS, 16, 0);
  }

  /** Reads residual_block_cavlc(), and gives the levels in scanning order. */
  readCavlcBlock(nC: number, maxNumCoeff: number, field = false): Int32Array {
    const read = (): number => this.exports.readCavlcBlock(nC, maxNumCoeff);
    return this.#readBlock(read, maxNumCoeff, field);
  }

  /** Starts the CABAC engine behind a slice header. */
  openCabac(
    rbsp: Uint8Array,
    options: CabacOptions,
    chromaArrayType = 1,
  ): void {
    const { sliceQp, cabacInitIdc = -1, headerBits = 0 } = options;
    this.open(rbsp, headerBits + 7 & ~7);
    this.exports.setChromaArrayType(chromaArrayType);
    this.exports.startCabac(cabacInitIdc + 1, sliceQp);
  }

  /** Bits read so far, in CABAC. */
  get cabacPosition(): number {
    return this.position + ENGINE_BITS;
  }

  getContexts(count: number): Uint8Array {
    const { contextState } = this.exports;
    return new Uint8Array(count).map((_, i) => contextState(i));
  }

  decodeBin(ctxIdx: number): number {
    const { readBin, readTerminate } = this.exports;
    return ctxIdx === TERMINATE ? readTerminate() : readBin(ctxIdx);
  }

  decodeBypass(): number {
    return this.exports.readBypass();
  }

  decodeResidualBlock(options: ResidualBlockOptions): Int32Array {
    const { ctxBlockCat, field = false, codedBlockFlagInc = 0 } = options;
    const read = (): number =>
      this.exports.readCabacBlock(ctxBlockCat, codedBlockFlagInc);
    return this.#readBlock(read, maxNumCoeff(options), field);
  }

  decodePcm(length: number): Uint8Array {
    const start = Math.ceil(this.cabacPosition / 8);
    this.exports.restartCabac(8 * (start + length));
    return this.#rbsp.subarray(start, start + length);
  }

  /** Undoes the inverse scan, and checks the count and all other places. */
  #readBlock(read: () => number, length: number, field: boolean): Int32Array {
    const stored = new (this.wide ? Int32Array : Int16Array)(
      this.#bytes.buffer as ArrayBuffer,
      LEVELS,
      256,
    ).fill(0);
    this.exports.setField(field);
    const count = read();
    const scan = length === 64
      ? field ? scans.FIELD_8X8 : scans.ZIGZAG_8X8
      : field
      ? scans.FIELD_4X4
      : scans.ZIGZAG_4X4;
    const places = length === 4
      ? scans.CHROMA_DC_2X2
      : length === 8
      ? scans.CHROMA_DC_2X4
      : scans.byColumn(scan).slice(-length);
    if (this.errors === 0) assert.equal(stored.filter(Boolean).length, count);
    return Int32Array.from(places, (place) => stored[place]);
  }
}
