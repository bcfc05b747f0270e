/**
 * What a trace is made of. As JSON Lines these are a stored format, which
 * `docs/reference/trace.md` describes: members may be added, but never changed.
 *
 * @module
 */
import type { DecodeErrorCode } from "../../core/errors.ts";

/** Where in a stream an entry belongs. All count from 0, in decoding order. */
export interface TracePlace {
  /** The NAL unit. */
  readonly nal: number;
  /** The frame. Two fields that make a pair share one. */
  readonly frame: number;
  /** The coded frame or field. Parameter sets and SEI go with the next one. */
  readonly picture: number;
}

/** The start of a NAL unit. */
export interface TraceNal extends TracePlace {
  /** Tells it from other entries. */
  readonly type: "nal";
  /** `nal_unit_type`. */
  readonly nalType: number;
  /** Its length in bytes, with those for emulation prevention. */
  readonly size: number;
  /** Offset of its header byte in the byte stream. Absent in a container. */
  readonly byteOffset?: number;
}

/** One decision of the arithmetic decoder (9.3.3.2). */
export interface TraceBin {
  /** Its context, or which of the two processes without one decoded it. */
  readonly ctxIdx: number | "bypass" | "terminate";
  /** binVal. */
  readonly value: number;
  /** The bits that the engine took in for it: often none. */
  readonly bits: string;
}

/** A syntax element. */
export interface TraceElement extends TracePlace {
  /** Tells it from other entries. */
  readonly type: "element";
  /** CurrMbAddr, or in HEVC CtbAddrInRs, within slice data. */
  readonly macroblock?: number;
  /**
   * The array of 7.3.5.3 that it helps to fill, such as `"LumaLevel4x4[5]"`. In
   * HEVC, its block's kind, size and luma position, such as `"CB 16x16 at 32,0"`.
   */
  readonly block?: string;
  /** Bits before it, from the unit's header on, without emulation prevention. */
  readonly position: number;
  /** Its bits, as 0 and 1. With CABAC, those that the engine took in for it. */
  readonly bits: string;
  /** Its name in the standard, with indices, such as `"mvd_l0[1][0][0]"`. */
  readonly name: string;
  /** Its value. That of coeff_token is 4 * TotalCoeff + TrailingOnes. */
  readonly value: number;
  /** What it means, such as `"P_L0_16x16"`. For people: the wording may change. */
  readonly note?: string;
  /** Its bins, if it is coded with CABAC and the depth is `"bins"`. */
  readonly bins?: readonly TraceBin[];
}

/** Something that breaks the standard. */
export interface TraceProblem extends TracePlace {
  /** A fault is the last entry. After a warning the trace goes on. */
  readonly type: "fault" | "warning";
  /** The kind, as in a `DecodeError`. */
  readonly code: DecodeErrorCode;
  /** CurrMbAddr, or in HEVC CtbAddrInRs, within slice data. */
  readonly macroblock?: number;
  /** The `position` of the element at fault. Absent if no element is. */
  readonly position?: number;
  /** Its bits, as far as they were read. */
  readonly bits?: string;
  /** Its name. */
  readonly name?: string;
  /** What may stand there: a range such as `"0..25"`, a table, or words. */
  readonly expected?: string;
  /** What does. */
  readonly found?: string;
  /** All of it in a sentence. For people: the wording may change. */
  readonly message: string;
}

/** One line of a trace. */
export type TraceEntry = TraceNal | TraceElement | TraceProblem;
