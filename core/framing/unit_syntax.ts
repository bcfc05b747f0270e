/**
 * What it takes to group NAL units into pictures, without decoding any. RTP and
 * the containers that have no frames of their own go by it.
 *
 * @module
 */
import { RECOVERY_POINT, seiMessagesOf } from "../h26x/sei.ts";

/** Where a NAL unit stands in its access unit. */
export type UnitRole =
  /** A slice of the base layer. */
  | "slice"
  | "delimiter"
  /** It goes with the next slice, as a parameter set does. */
  | "prefix"
  /** It goes with the slice before it. */
  | "suffix"
  /** The end of a sequence, which has only a header. */
  | "end"
  /** Filler, or a type that is not specified. */
  | "unused"
  /** Its forbidden_zero_bit is set. */
  | "damaged";

/** One codec's NAL units. Each is given from its header on, and may be cut short. */
export interface UnitSyntax {
  readonly headerBytes: number;
  /** How many kinds of parameter set a picture needs. */
  readonly setKinds: number;
  roleOf(nal: Uint8Array): UnitRole;
  /** Whether a slice begins at the picture's first block. */
  isOrigin(slice: Uint8Array): boolean;
  /** Whether decoding can begin at a picture that has only such slices. */
  isIntra(slice: Uint8Array): boolean;
  /** Whether its type promises that no later picture looks back past it. */
  isRandomAccess(slice: Uint8Array): boolean;
  /** Whether a unit is an SEI with a recovery point. */
  isRecoveryPoint(nal: Uint8Array): boolean;
  /** Whether a unit has the head of a sequence's first set, as hardly any other data has. */
  opensSequence(nal: Uint8Array): boolean;
  /** For a parameter set: `SET_IDS` times its kind, plus its id. */
  setKeyOf(nal: Uint8Array): number | undefined;
  createSliceReader(): SliceHeadReader;
}

/** More than the ids of any kind of parameter set. */
export const SET_IDS = 256;

/** Reads the first fields of slice headers. Damage does not throw. */
export interface SliceHeadReader {
  /** Takes any unit but a slice. */
  note(nal: Uint8Array): void;
  /** Nothing, if the slice does not tell or its parameter sets have not come. */
  read(slice: Uint8Array): SliceHead | undefined;
}

/** What a slice says about its picture. */
export interface SliceHead {
  /** The same for all slices of a picture, and not for the next picture's. */
  readonly identity: string;
  /** Whether order counts start again. */
  readonly restarts: boolean;
  /** The low bits of the order count, which as a rule rises by 2 for a frame. */
  readonly order: number | "as-coded" | "unknown";
  /** Where those bits wrap. */
  readonly orderRange: number;
  /** Whether later counts are relative to this one. */
  readonly anchors: boolean;
  /** For a field: twice its frame_num, plus 1 for a bottom field. */
  readonly field?: number;
}

/** Whether an SEI unit has a recovery point. */
export function hasRecoveryPoint(
  sei: Uint8Array,
  headerBytes: number,
): boolean {
  for (const { type } of seiMessagesOf(sei, headerBytes)) {
    if (type === RECOVERY_POINT) return true;
  }
  return false;
}
