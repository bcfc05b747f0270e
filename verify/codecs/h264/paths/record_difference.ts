import * as R from "../../../../core/h264/record.ts";

/** A field of the macroblock record, with the type and shape of its values. */
type Field = readonly [
  name: string,
  offset: number,
  type: "u8" | "i8" | "i16" | "i32",
  ...shape: number[],
];

const FIELDS: readonly Field[] = [
  ["address", R.RECORD_ADDRESS, "i32"],
  ["type", R.RECORD_TYPE, "u8"],
  ["field", R.RECORD_FIELD, "u8"],
  ["qp", R.RECORD_QP, "i8"],
  ["transform8x8", R.RECORD_TRANSFORM_8X8, "u8"],
  ["cbp", R.RECORD_CBP, "u8"],
  ["chromaPredMode", R.RECORD_CHROMA_PRED_MODE, "u8"],
  ["subTypes", R.RECORD_SUB_TYPES, "u8", 4],
  ["refIdx", R.RECORD_REF_IDX, "i8", 2, 4],
  ["dcCounts", R.RECORD_DC_COUNTS, "u8", 3],
  ["intraModes", R.RECORD_INTRA_MODES, "i8", 16],
  ["counts", R.RECORD_COUNTS, "u8", 3, 16],
  ["mvd", R.RECORD_MVD, "i16", 2, 16, 2],
];

const BYTES = { u8: 1, i8: 1, i16: 2, i32: 4 } as const;

/** The fields of a narrow or a wide record. */
function fieldsOf(record: Uint8Array): Field[] {
  const type = record.length === R.WIDE_RECORD_SIZE ? "i32" : "i16";
  return [
    ...FIELDS,
    ["levels", R.RECORD_LEVELS, type, 3, R.LEVELS_PER_PLANE],
    ["dcLevels", R.RECORD_LEVELS + BYTES[type] * R.DC_LEVELS, type, 3, 16],
  ];
}

function valueAt(record: Uint8Array, offset: number, type: Field[2]): number {
  const view = new DataView(record.buffer, record.byteOffset);
  if (type === "i32") return view.getInt32(offset, true);
  if (type === "i16") return view.getInt16(offset, true);
  return type === "i8" ? view.getInt8(offset) : view.getUint8(offset);
}

/** CurrMbAddr of a record. */
export function addressOf(record: Uint8Array): number {
  return valueAt(record, R.RECORD_ADDRESS, "i32");
}

/** The first value in which two records differ. */
export interface RecordDifference {
  /** Such as `"mvd[1][4][0]"`, or `"byte 10"` between the fields. */
  readonly field: string;
  readonly values: readonly [number, number];
}

/** Compares two macroblock records, byte for byte. */
export function recordDifference(
  a: Uint8Array,
  b: Uint8Array,
): RecordDifference | undefined {
  if (a.length !== b.length) {
    return { field: "size", values: [a.length, b.length] };
  }
  let byte = 0;
  while (byte < a.length && a[byte] === b[byte]) byte++;
  if (byte === a.length) return undefined;

  for (const [name, offset, type, ...shape] of fieldsOf(a)) {
    const index = Math.floor((byte - offset) / BYTES[type]);
    if (index < 0 || index >= shape.reduce((x, y) => x * y, 1)) continue;
    const start = offset + index * BYTES[type];
    return {
      field: name + subscripts(index, shape),
      values: [valueAt(a, start, type), valueAt(b, start, type)],
    };
  }
  return { field: `byte ${byte}`, values: [a[byte], b[byte]] };
}

function subscripts(index: number, shape: readonly number[]): string {
  if (shape.length === 0) return "";
  const last = shape[shape.length - 1];
  const outer = subscripts(Math.floor(index / last), shape.slice(0, -1));
  return `${outer}[${index % last}]`;
}
