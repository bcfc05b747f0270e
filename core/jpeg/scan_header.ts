/**
 * The scan header (B.2.3), joined with the tables that it selects.
 *
 * @module
 */
import { DecodeError, inRange } from "../errors.ts";
import { blocksOf, type Component, type FrameHeader } from "./frame_header.ts";
import type { HuffmanTable } from "./huffman.ts";
import { expectBytes } from "./markers.ts";
import type { TableSet } from "./table_set.ts";

/** What a scan codes: whole blocks (F.2), or one of the four kinds of G.1.2. */
export type ScanKind =
  | "sequential"
  | "dc-first"
  | "dc-refinement"
  | "ac-first"
  | "ac-refinement";

/** A Huffman table, and its index in a `TableSet`. */
export interface SelectedTable {
  readonly destination: number;
  readonly table: HuffmanTable;
}

export interface ScanComponent {
  readonly component: Component;
  /** Its blocks in an MCU of this scan, across and down. */
  readonly h: number;
  readonly v: number;
  /** Absent where the kind of scan needs none. */
  readonly dc?: SelectedTable;
  readonly ac?: SelectedTable;
  /** The quantisation table, in zigzag order. */
  readonly steps: Uint16Array;
}

export interface Scan {
  readonly kind: ScanKind;
  readonly components: readonly ScanComponent[];
  /** The first and last K of the band. */
  readonly ss: number;
  readonly se: number;
  /** The point transform of the band's last scan, and of this one. */
  readonly ah: number;
  readonly al: number;
  readonly mcusAcross: number;
  readonly mcusDown: number;
  readonly restartInterval: number;
}

type Band = Pick<Scan, "kind" | "ss" | "se" | "ah" | "al">;

/** Some encoders fill these fields with zeros, so they are not read. */
const WHOLE_BLOCK: Band = { kind: "sequential", ss: 0, se: 63, ah: 0, al: 0 };

/** @throws {DecodeError} If it is malformed, or selects a table that has not come. */
export function parseScanHeader(
  payload: Uint8Array,
  frame: FrameHeader,
  tables: TableSet,
): Scan {
  expectBytes("SOS", payload, 1);
  const count = inRange("Ns", payload[0], 1, frame.components.length);
  expectBytes("SOS", payload, 4 + 2 * count);
  const band = frame.process === "Progressive"
    ? parseBand(payload.subarray(1 + 2 * count), count)
    : WHOLE_BLOCK;
  const select = (
    tableClass: number,
    name: string,
    th: number,
  ): SelectedTable => {
    const destination = 4 * tableClass + inRange(name, th, 0, 3);
    const table = tables.huffman[destination] ??
      missing(`${tableClass ? "AC" : "DC"} Huffman table ${th}`);
    return { destination, table };
  };
  // Some encoders give several components one identifier.
  const unused = [...frame.components];
  const components = Array.from({ length: count }, (_, j): ScanComponent => {
    const id = payload[1 + 2 * j], selectors = payload[2 + 2 * j];
    const at = unused.findIndex((component) => component.id === id);
    if (at < 0) {
      const reason = `A scan selects component ${id}, which the frame lacks`;
      throw new DecodeError("invalid", reason);
    }
    const [component] = unused.splice(at, 1);
    return {
      component,
      h: count > 1 ? component.h : 1,
      v: count > 1 ? component.v : 1,
      dc: band.ss === 0 && band.ah === 0
        ? select(0, "Td", selectors >> 4)
        : undefined,
      ac: band.se > 0 ? select(1, "Ta", selectors & 15) : undefined,
      steps: tables.quantisation[component.quantisation] ??
        missing(`quantisation table ${component.quantisation}`),
    };
  });
  const { across, down } = blocksOf(frame, components[0].component);
  return {
    ...band,
    components,
    mcusAcross: count > 1 ? frame.mcusAcross : across,
    mcusDown: count > 1 ? frame.mcusDown : down,
    restartInterval: tables.restartInterval,
  };
}

/** G.1.1.1 */
function parseBand(fields: Uint8Array, components: number): Band {
  const ss = inRange("Ss", fields[0], 0, 63);
  const se = inRange("Se", fields[1], ss, ss === 0 ? 0 : 63);
  const ah = inRange("Ah", fields[2] >> 4, 0, 13);
  const al = ah === 0
    ? inRange("Al", fields[2] & 15, 0, 13)
    : inRange("Al", fields[2] & 15, ah - 1, ah - 1);
  if (ss > 0) inRange("Ns of an AC scan", components, 1, 1);
  const pass = ah === 0 ? "first" : "refinement";
  return { kind: `${ss === 0 ? "dc" : "ac"}-${pass}`, ss, se, ah, al };
}

function missing(table: string): never {
  const reason = `A scan needs ${table}, which has not been defined`;
  throw new DecodeError("missing-parameter-set", reason);
}
