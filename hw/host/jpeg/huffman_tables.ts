import {
  codesOf,
  type HuffmanTable,
  isSameTable,
} from "../../../core/jpeg/huffman.ts";
import type { SelectedTable } from "../../../core/jpeg/scan_header.ts";
import type { Arena } from "../runtime/arena.ts";
import { packCollapsedTree } from "../vld/collapsed_tree.ts";
import {
  SUPER_TABLE_BYTES,
  SUPER_TABLES,
  TREE_BYTES,
  TREE_ROOT_BITS,
  TREES,
} from "./layout.ts";
import { packSuperTable } from "./super_table.ts";

/** Keeps the packed Huffman tables of an instance, and packs only those that change. */
export class HuffmanTables {
  readonly #arena: Arena;
  readonly #loaded: { table: HuffmanTable; address: number }[] = [];

  constructor(arena: Arena) {
    this.#arena = arena;
  }

  /** The address of a super-table if the table fits one, or else of a tree. */
  addressOf({ destination, table }: SelectedTable): number {
    const loaded = this.#loaded[destination];
    if (loaded && isSameTable(loaded.table, table)) return loaded.address;
    const codes = codesOf(table);
    const superTable = packSuperTable(codes);
    const address = superTable
      ? SUPER_TABLES + destination * SUPER_TABLE_BYTES
      : TREES + destination * TREE_BYTES;
    this.#arena.bytes.set(
      superTable ??
        new Uint8Array(packCollapsedTree(codes, TREE_ROOT_BITS).buffer),
      address,
    );
    this.#loaded[destination] = { table, address };
    return address;
  }
}
