import type { DecodeError } from "../../../../core/errors.ts";
import type {
  ImmediateBackend,
  PictureJob,
  SliceJob,
  SliceResult,
  Structure,
  SurfaceFormat,
} from "../../../../core/h264/backend.ts";
import { createSliceDataParser } from "../../../../core/h264/software/slice_data.ts";
import type { Plane } from "../../../../core/picture.ts";
import { createH264Backend } from "../../../../hw/host/h264/backend.ts";
import { addressOf, recordDifference } from "./record_difference.ts";

/** The two entropy paths disagree. The message says where, and how. */
export class PathMismatch extends Error {
  override readonly name: string = "PathMismatch";
}

/** What the two paths have agreed on. */
export interface Agreement {
  slices: number;
  records: number;
  /** Slices that both refused, with one code and at one macroblock. */
  faults: number;
}

/** The records of one slice, in a buffer that the next slice reuses. */
export class RecordList {
  length = 0;
  readonly #records: Uint8Array[] = [];

  readonly push = (record: Uint8Array): void => {
    const kept = this.#records[this.length];
    if (kept?.length === record.length) kept.set(record);
    else this.#records[this.length] = record.slice();
    this.length++;
  };

  at(index: number): Uint8Array | undefined {
    return index < this.length ? this.#records[index] : undefined;
  }
}

/** What one path made of a slice. */
export interface SliceOutcome {
  readonly records: RecordList;
  readonly error?: DecodeError;
}

/** Describes the first difference between two paths' outcomes, if any. */
export function sliceDifference(
  packed: SliceOutcome,
  software: SliceOutcome,
): string | undefined {
  for (let i = 0;; i++) {
    const a = packed.records.at(i);
    const b = software.records.at(i);
    if (!a && !b) break;
    if (!a || !b) {
      return `macroblock ${addressOf((a ?? b)!)} is only on the ` +
        `${a ? "packed" : "software"} path: ${endings(packed, software)}`;
    }
    const difference = recordDifference(a, b);
    if (difference) {
      const { field, values } = difference;
      return `macroblock ${addressOf(b)}, ${field}: ` +
        `packed has ${values[0]}, software has ${values[1]}`;
    }
  }
  const same = packed.error?.code === software.error?.code &&
    packed.error?.location.macroblock === software.error?.location.macroblock;
  return same ? undefined : endings(packed, software);
}

function endings(packed: SliceOutcome, software: SliceOutcome): string {
  const ending = ({ error }: SliceOutcome): string =>
    error ? `${error.code} "${error.message}"` : "no error";
  return `packed ends with ${ending(packed)}, software with ${
    ending(software)
  }`;
}

/** A back end that decodes each slice on both paths, and compares them. */
export class TwinBackend implements ImmediateBackend {
  readonly #agreement: Agreement;
  readonly #packedRecords = new RecordList();
  readonly #softwareRecords = new RecordList();
  readonly #packed: ImmediateBackend;
  readonly #software: ImmediateBackend;
  #picture = -1;

  /** Counts what it has compared in `agreement`. */
  constructor(module: WebAssembly.Module, agreement: Agreement) {
    this.#agreement = agreement;
    this.#packed = createH264Backend(module, {
      onRecord: this.#packedRecords.push,
    });
    this.#software = createH264Backend(module, {
      parser: createSliceDataParser(),
      onRecord: this.#softwareRecords.push,
    });
  }

  /** Calls both back ends, and gives the packed one's answer. */
  #both<T>(call: (backend: ImmediateBackend) => T): T {
    call(this.#software);
    return call(this.#packed);
  }

  configure(format: SurfaceFormat): void {
    this.#both((backend) => backend.configure(format));
  }

  beginPicture(picture: PictureJob): void {
    this.#picture++;
    this.#both((backend) => backend.beginPicture(picture));
  }

  /** @throws {PathMismatch} If the paths differ. */
  decodeSlice(slice: SliceJob): SliceResult {
    this.#packedRecords.length = this.#softwareRecords.length = 0;
    const packed = this.#packed.decodeSlice(slice);
    const software = this.#software.decodeSlice(slice);
    const difference = sliceDifference(
      { records: this.#packedRecords, error: packed.error },
      { records: this.#softwareRecords, error: software.error },
    );
    if (difference !== undefined) {
      const type = ["P", "B", "I", "SP", "SI"][slice.sliceType];
      throw new PathMismatch(
        `Picture ${this.#picture}, ${slice.cabac ? "CABAC" : "CAVLC"} ` +
          `${type} slice from macroblock ${slice.firstMbAddr}: ${difference}`,
      );
    }
    this.#agreement.slices++;
    this.#agreement.records += this.#packedRecords.length;
    if (packed.error) this.#agreement.faults++;
    return packed;
  }

  endPicture(): number {
    return this.#both((backend) => backend.endPicture());
  }

  completeFrame(surface: number, decoded: Structure): void {
    this.#both((backend) => backend.completeFrame(surface, decoded));
  }

  planes(surface: number): readonly [Plane, Plane, Plane] {
    return this.#packed.planes(surface);
  }

  dispose(): void {
    this.#both((backend) => backend.dispose());
  }
}
