/** A channel that loses slices, or damages them. @module */
import { Buffer } from "node:buffer";
import { NalType } from "../../core/h264/nal.ts";
import { openNalReader } from "../../streams/h264/open_reader.ts";
import { mix } from "../arbitraries/dice.ts";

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

/** The NAL units of an Annex B stream. */
export function splitNals(stream: Uint8Array): Uint8Array[] {
  const reader = openNalReader({});
  reader.push(stream);
  reader.end();
  const nals: Uint8Array[] = [];
  for (let nal = reader.next(); typeof nal !== "string"; nal = reader.next()) {
    nals.push(nal.data.slice());
  }
  return nals;
}

/** Whether a NAL unit is a coded slice. */
export function isSlice([header]: Uint8Array): boolean {
  return (header & 31) === NalType.Slice || (header & 31) === NalType.IdrSlice;
}

/** Splits an intact stream whose pictures have their slices in order. */
export function splitUnits(stream: Uint8Array): Unit[] {
  const units: { head: Uint8Array[]; slices: Uint8Array[] }[] = [];
  let head: Uint8Array[] = [];
  for (const data of splitNals(stream)) {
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
