/**
 * The software entropy path: MCUs and their blocks, in the order of A.2.
 *
 * @module
 */
import { CodeTree, treeOfCodes } from "../../code_tree.ts";
import {
  type EntropyDecoder,
  FAULT_OVERRUN,
  type Outcome,
  type Records,
} from "../entropy.ts";
import { codesOf, type HuffmanTable, isSameTable } from "../huffman.ts";
import type { Scan, SelectedTable } from "../scan_header.ts";
import { BLOCK_DECODERS, type Coder } from "./blocks.ts";
import { BlockFault, SegmentReader } from "./segment_reader.ts";

/** The latest trees, by destination. Motion JPEG repeats its tables in every frame. */
type Built = { table: HuffmanTable; tree: CodeTree }[];

/** The path for one stream: it gives a decoder for each image. */
export function softwarePath(): (records: Records) => EntropyDecoder {
  const built: Built = [];
  return (records) => new SoftwareDecoder(records, built);
}

class SoftwareDecoder implements EntropyDecoder {
  readonly #records: Records;
  readonly #built: Built;
  #scan!: Scan;
  #trees: { dc: CodeTree; ac: CodeTree }[] = [];

  constructor(records: Records, built: Built) {
    this.#built = built;
    this.#records = records;
  }

  beginScan(scan: Scan): void {
    this.#scan = scan;
    this.#trees = scan.components.map(({ dc, ac }) => ({
      dc: this.#treeFor(dc),
      ac: this.#treeFor(ac),
    }));
  }

  decodeInterval(segment: Uint8Array, first: number, count: number): Outcome {
    const bits = new SegmentReader(segment), scan = this.#scan;
    const coders = this.#trees.map(({ dc, ac }): Coder => (
      { bits, scan, dc, ac, prediction: 0, eobRun: 0 }
    ));
    let mcus = 0;
    try {
      for (; mcus < count; mcus++) this.#decodeMcu(coders, first + mcus);
    } catch (error) {
      if (!(error instanceof BlockFault)) throw error;
      return { mcus, fault: error.fault, bitsLeft: 0, padding: 0 };
    }
    const { bitsLeft } = bits;
    return { mcus, fault: 0, bitsLeft, padding: bits.receive(bitsLeft % 8) };
  }

  #decodeMcu(coders: readonly Coder[], mcu: number): void {
    const { components, mcusAcross, kind } = this.#scan;
    const column = mcu % mcusAcross, row = Math.floor(mcu / mcusAcross);
    components.forEach(({ component: { index }, h, v }, j) => {
      for (let y = row * v; y < (row + 1) * v; y++) {
        for (let x = column * h; x < (column + 1) * h; x++) {
          BLOCK_DECODERS[kind](coders[j], this.#records.open(index, x, y));
          if (coders[j].bits.bitsLeft < 0) throw new BlockFault(FAULT_OVERRUN);
          this.#records.close(index, x, y);
        }
      }
    });
  }

  #treeFor(selected: SelectedTable | undefined): CodeTree {
    if (!selected) return new CodeTree();
    const { destination, table } = selected;
    const built = this.#built[destination];
    if (built && isSameTable(built.table, table)) return built.tree;
    return (this.#built[destination] = {
      table,
      tree: treeOfCodes(codesOf(table)),
    }).tree;
  }
}
