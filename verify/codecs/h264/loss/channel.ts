/** A channel that loses slices, or damages them. @module */
import { Buffer } from "node:buffer";
import { NalType } from "../../../../core/h264/nal.ts";
import { isSlice, unitsOf } from "../../../../streams/test_support.ts";
import { mix } from "../../../harness/dice.ts";

/** A coded frame as NAL units without start codes. */
export interface Unit {
  /** What comes before its slices, such as parameter sets. */
  readonly head: readonly Uint8Array[];
  readonly slices: readonly Uint8Array[];
}

/** What arrives of a slice: itself, other bytes, or nothing. */
export type Fate = (
  slice: Uint8Array,
  picture: number,
  index: number,
) => Uint8Array | undefined;

const START_CODE = Uint8Array.of(0, 0, 0, 1);

/** Splits an intact stream whose pictures have their slices in order. */
export function splitUnits(stream: Uint8Array): Unit[] {
  const units: { head: Uint8Array[]; slices: Uint8Array[] }[] = [];
  let head: Uint8Array[] = [];
  for (const data of unitsOf(stream)) {
    if (!isSlice(data)) {
      head.push(data);
    } else if (data[1] & 0x80) {
      // first_mb_in_slice is 0.
      units.push({ head, slices: [data] });
      head = [];
    } else units.at(-1)!.slices.push(data);
  }
  return units;
}

/** Whether an intact unit is an IDR picture. */
export function isIdr({ slices }: Unit): boolean {
  return (slices[0][0] & 31) === NalType.IdrSlice;
}

/** Sends units through the channel. Only slices come to harm. */
export function transmit(units: readonly Unit[], fate: Fate): Unit[] {
  return units.map(({ head, slices }, picture) => ({
    head,
    slices: slices.flatMap((slice, i) => fate(slice, picture, i) ?? []),
  }));
}

/** A unit as Annex B. */
export function bytesOf({ head, slices }: Unit): Uint8Array {
  return Buffer.concat([...head, ...slices].flatMap((n) => [START_CODE, n]));
}

/** Numbers in 0..1 that follow from a seed. */
export function randomFrom(seed: number): () => number {
  return () => mix(seed = seed + 0x9e3779b9 | 0) / 2 ** 32;
}
