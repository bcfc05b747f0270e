/** What the tracers of the codecs share. @module */
import type { DecodeError } from "../../core/errors.ts";
import type { NalUnit } from "../../core/h26x/nal.ts";
import type { Entries } from "./unit.ts";

/** Turns a codec's NAL units into entries. */
export interface Tracer<Nal extends NalUnit> {
  /** By nal_unit_type. */
  readonly unitNames: Readonly<Record<number, string>>;
  /** Whether all the selected frames have passed. */
  readonly done: boolean;
  /** Traces what can be traced once `nal` has come. */
  read(nal: Nal): Entries;
  /** Tells of damage to the container, or to the transport. */
  warn(error: DecodeError): Entries;
  /** Traces what has waited for more units. */
  end(): Entries;
  /** Why slices were passed over, if there were some but never their parameter sets. */
  readonly unjoined: DecodeError | undefined;
}

/** Units wait for the next slice, which tells their picture and its SPS, up to this size. */
const MAX_HELD_BYTES = 2 ** 20;
/** What a held unit is taken to cost besides its bytes. */
const UNIT_BYTES = 512;

/** Copies of the units that wait for the next slice. */
export class HeldUnits<Nal extends NalUnit> {
  readonly #units: { nal: Nal; index: number }[] = [];
  #bytes = 0;

  get count(): number {
    return this.#units.length;
  }

  /** Holds the unit with a number, and says whether they can wait no longer. */
  add(nal: Nal, index: number): boolean {
    this.#units.push({ nal: { ...nal, data: nal.data.slice() }, index });
    this.#bytes += nal.data.length + UNIT_BYTES;
    return this.#bytes > MAX_HELD_BYTES;
  }

  take(): { nal: Nal; index: number }[] {
    this.#bytes = 0;
    return this.#units.splice(0);
  }
}
