import type { NalUnit } from "../h26x/nal.ts";

/** The values of nal_unit_type (Table 7-1). */
export const NalType = {
  TrailN: 0,
  TrailR: 1,
  RadlN: 6,
  RadlR: 7,
  RaslN: 8,
  RaslR: 9,
  BlaWLp: 16,
  BlaWRadl: 17,
  BlaNLp: 18,
  IdrWRadl: 19,
  IdrNLp: 20,
  Cra: 21,
  Vps: 32,
  Sps: 33,
  Pps: 34,
  Delimiter: 35,
  EndOfSequence: 36,
  EndOfBitstream: 37,
  Filler: 38,
  PrefixSei: 39,
  SuffixSei: 40,
} as const;

/** The bytes of nal_unit_header(). */
export const HEADER_BYTES = 2;

/** An HEVC NAL unit (7.3.1). */
export interface Nal extends NalUnit {
  /** nuh_layer_id. Only layer 0 is decoded. */
  readonly layerId: number;
  /** TemporalId; -1 in a header that is invalid or cut short. */
  readonly temporalId: number;
}

/** Reads the header of `data`, which is not empty. */
export function makeNal(
  data: Uint8Array,
  byteOffset?: number,
  timestamp?: number,
): Nal {
  return {
    type: data[0] >> 1 & 63,
    layerId: (data[0] & 1) << 5 | data[1] >> 3,
    temporalId: (data[1] & 7) - 1,
    data,
    byteOffset,
    timestamp,
  };
}

/** Whether a type is that of a slice segment. Reserved ones are ignored (7.4.2.2). */
export function isSegment(type: number): boolean {
  return type <= NalType.RaslR || isIrap(type);
}

/** Whether decoding can start at a picture of this type. */
export function isIrap(type: number): boolean {
  return type >= NalType.BlaWLp && type <= NalType.Cra;
}

export function isIdr(type: number): boolean {
  return type === NalType.IdrWRadl || type === NalType.IdrNLp;
}

/** Whether a picture precedes its IRAP picture in output order. */
export function isLeading(type: number): boolean {
  return type >= NalType.RadlN && type <= NalType.RaslR;
}

/** Whether a leading picture may depend on pictures before its IRAP picture. */
export function isRasl(type: number): boolean {
  return type === NalType.RaslN || type === NalType.RaslR;
}

/** Whether no picture of the same sub-layer is predicted from this one. */
export function isSubLayerNonReference(type: number): boolean {
  return type < NalType.BlaWLp && type % 2 === 0;
}

/** Whether any picture may be predicted from that of `nal`. */
export function isReference(nal: Nal, maxSubLayers: number): boolean {
  return !isSubLayerNonReference(nal.type) || nal.temporalId < maxSubLayers - 1;
}
