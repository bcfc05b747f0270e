/** The two written forms of a trace. @module */
import type {
  TraceBin,
  TraceElement,
  TraceEntry,
  TraceProblem,
} from "./entries.ts";

/** What is traced. */
export interface Subject {
  readonly codec: string;
  /** By nal_unit_type. */
  readonly unitNames: Readonly<Record<number, string>>;
}

/** A written form: its first line, and the lines of an entry. */
export interface Format {
  head(subject: Subject): string;
  line(entry: TraceEntry, subject: Subject): string;
}

/** Version 1, which `verify/features/trace/trace_v1.jsonl` pins. */
export const JSON_LINES: Format = {
  head: ({ codec }) => `{"type":"trace","version":1,"codec":"${codec}"}\n`,
  line: (entry) => `${JSON.stringify(entry)}\n`,
};

/** Columns for people. */
export const COLUMNS: Format = {
  head: () => row("nal", "frame", "mb", "bit", "name", "bits", "value", ""),
  line(entry, { unitNames }): string {
    if (entry.type === "element") return elementRows(entry);
    if (entry.type !== "nal") return problemRow(entry);
    const { nal, nalType, frame, picture, size, byteOffset } = entry;
    const name = unitNames[nalType] ?? `type ${nalType}`;
    const offset = byteOffset === undefined ? "" : ` at byte ${byteOffset}`;
    return `\nNAL ${nal}: ${name}, frame ${frame}, picture ${picture}, ${size} bytes${offset}\n`;
  },
};

/** A filter may hide the rows before it, so it tells its own place. */
function problemRow(
  { type, frame, macroblock, message }: TraceProblem,
): string {
  const inside = macroblock === undefined ? "" : `, macroblock ${macroblock}`;
  return `${type}: ${message} (frame ${frame}${inside})\n`;
}

type Cell = string | number;

function row(
  nal: Cell,
  frame: Cell,
  macroblock: Cell,
  position: Cell,
  name: string,
  bits: string,
  value: Cell,
  note: string,
): string {
  const right = (cell: Cell, width: number): string =>
    String(cell).padStart(width);
  // Long names and long bits seldom meet, so they share their room.
  const middle = `${name} ${right(bits, 56 - name.length)}`;
  return `${right(nal, 5)} ${right(frame, 5)} ${right(macroblock, 5)} ${
    right(position, 8)
  }  ${middle} ${right(value, 6)}${note && `  ${note}`}\n`;
}

function elementRows(element: TraceElement): string {
  const { nal, frame, macroblock = "", name, bits, value, block, note } =
    element;
  let { position } = element;
  const remark = block && note ? `${block}: ${note}` : block ?? note ?? "";
  let text = row(nal, frame, macroblock, position, name, bits, value, remark);
  for (const bin of element.bins ?? []) {
    text += row(
      nal,
      frame,
      macroblock,
      position,
      binName(bin),
      bin.bits,
      bin.value,
      "",
    );
    position += bin.bits.length;
  }
  return text;
}

function binName({ ctxIdx }: TraceBin): string {
  return `  bin ${typeof ctxIdx === "number" ? `ctxIdx ${ctxIdx}` : ctxIdx}`;
}
