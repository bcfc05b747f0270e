/** An instance's memory, laid out for frames of one size. @module */
import { type Geometry, presentBlocks } from "../../../core/theora/geometry.ts";
import type { TheoraHeader } from "../../../core/theora/header_reader.ts";
import type { FrameRecord, Outcome } from "../../../core/theora/record.ts";
import {
  HUFFMAN_TABLES,
  quantMatrix,
  type Setup,
} from "../../../core/theora/setup.ts";
import { ZIGZAG } from "../../../core/theora/tables/scan.ts";
import type { PlainInstance } from "../runtime/arena.ts";
import { GrowingBuffer } from "../runtime/growing_buffer.ts";
import { packCollapsedTree } from "../vld/collapsed_tree.ts";
import { MAX_DATA_BYTES } from "../vld/layout.ts";
import {
  COLUMN_BYTES,
  QUANT_SET_BYTES,
  ROW_BYTES,
  SPILL,
  TOKEN_ROOT_BITS,
} from "./layout.ts";
import { type MemoryPlan, type Part, planMemory } from "./memory_plan.ts";
import type { TheoraExports } from "./module.ts";

export class Workspace {
  readonly instance: PlainInstance<TheoraExports>;
  readonly plan: MemoryPlan;
  /** The address of each part of the plan. */
  readonly at: Readonly<Record<Part, number>>;
  /** For a packet that is larger than its frame. */
  readonly #packet: GrowingBuffer;
  /** Whose trees are packed. */
  #treesOf: Setup | undefined;
  /** For each qi, whose quantisers are packed. */
  readonly #quantisersOf = new Array<Setup | undefined>(64);

  /**
   * Takes all of the instance's memory.
   *
   * @throws {DecodeError} If that cannot grow far enough.
   */
  constructor(instance: PlainInstance<TheoraExports>, geometry: Geometry) {
    this.instance = instance;
    this.#packet = new GrowingBuffer(instance);
    const { sizes, mapStride } = this.plan = planMemory(geometry);
    instance.reset();
    const at = this.at = { ...sizes };
    for (const part of Object.keys(sizes) as Part[]) {
      at[part] = instance.allocate(sizes[part]);
    }
    new Uint16Array(instance.bytes.buffer, at.present).set(
      presentBlocks(geometry),
    );
    const { exports } = instance;
    exports.placeRecord(
      at.coded,
      at.modes,
      at.vectors,
      at.qiis,
      at.tokens,
      at.starts,
    );
    // The first cell has neighbours below it and to the left.
    const first = mapStride + 1;
    exports.placeMaps(
      mapStride,
      at.references + first,
      at.dcs + 2 * first,
      at.lumaMotion,
      at.chromaMotion,
      at.blockList,
    );
  }

  /** Views of the record, which are valid until the next packet is read. */
  get record(): FrameRecord {
    const { buffer } = this.instance.bytes;
    const { at, plan: { sizes } } = this;
    return {
      coded: new Uint16Array(buffer, at.coded, sizes.coded / 2),
      modes: new Uint8Array(buffer, at.modes, sizes.modes),
      vectors: new Int8Array(buffer, at.vectors, sizes.vectors),
      qiis: new Uint8Array(buffer, at.qiis, sizes.qiis),
      tokens: new Int16Array(buffer, at.tokens, sizes.tokens / 2),
      starts: new Int32Array(buffer, at.starts, sizes.starts / 4),
    };
  }

  /**
   * Writes the record of a packet that is not empty, on the packed path. The
   * packet is read in the `idle` surface, if it fits.
   */
  readFrame(
    { data, headerBits, type, qis, geometry, setup }: TheoraHeader,
    idle: number,
  ): Outcome {
    const { instance, at } = this;
    const { exports } = instance;
    // No frame has use for more than 64 tokens of 41 bits in each block.
    const packet = data.subarray(
      0,
      Math.min(512 * geometry.blocks, MAX_DATA_BYTES),
    );
    const size = packet.length + SPILL;
    const address = size <= this.plan.sizes.surface0
      ? idle
      : this.#packet.reserve(size);
    if (setup !== this.#treesOf) this.#packTrees(setup);
    instance.bytes.set(packet, address);
    exports.openPacket(address, packet.length, headerBits);
    const status = exports.readFrame(
      type === "I",
      qis.length,
      at.present,
      geometry.planes[0].superBlocks,
      geometry.superBlocks,
      at.trees,
      at.scratch,
    );
    return { status, passes: exports.passesRead() };
  }

  /** The address of the quantisers of `qi`, which are packed at their first use. */
  quantisers(setup: Setup, qi: number): number {
    const address = this.at.quantisers + qi * QUANT_SET_BYTES;
    if (this.#quantisersOf[qi] === setup) return address;
    this.#quantisersOf[qi] = setup;
    const { words } = this.instance;
    for (let table = 0; table < 6; table++) {
      quantMatrix(setup, table & 1, table >> 1, qi).forEach((quantiser, ci) => {
        const offset = (ci & 7) * COLUMN_BYTES + (ci >> 3) * ROW_BYTES;
        words[address / 4 + 64 * table + ZIGZAG[ci]] = offset << 16 | quantiser;
      });
    }
    return address;
  }

  #packTrees(setup: Setup): void {
    this.#treesOf = setup;
    const { words } = this.instance;
    const halves = new Int16Array(words.buffer);
    let address = this.at.trees + 4 * HUFFMAN_TABLES;
    setup.huffmanTables.forEach((codes, hti) => {
      const tree = packCollapsedTree(codes, TOKEN_ROOT_BITS);
      words[this.at.trees / 4 + hti] = address;
      halves.set(tree, address / 2);
      address += tree.byteLength;
    });
  }
}
