/** global_motion_params (5.9.24 to 5.9.29). @module */
import {
  AFFINE,
  IDENTITY,
  ROTZOOM,
  TRANSLATION,
  WARPEDMODEL_PREC_BITS,
} from "./constants.ts";
import type { HeaderBits } from "./header_bits.ts";

export interface GlobalMotion {
  readonly type: number;
  readonly params: readonly number[];
}

const ONE = 1 << WARPEDMODEL_PREC_BITS;

export const NO_MOTION: GlobalMotion = {
  type: IDENTITY,
  params: [0, 0, ONE, 0, 0, ONE],
};

function readSubexp(bits: HeaderBits, count: number): number {
  for (let i = 0, mk = 0;; i++) {
    const length = i ? i + 2 : 3;
    if (count <= mk + (3 << length)) {
      return bits.ns("subexp_final_bits", count - mk) + mk;
    }
    if (!bits.flag("subexp_more_bits")) {
      return bits.f("subexp_bits", length) + mk;
    }
    mk += 1 << length;
  }
}

function inverseRecenter(r: number, v: number): number {
  return v > 2 * r ? v : v & 1 ? r - (v + 1 >> 1) : r + (v >> 1);
}

/** A value from `-most` to `most`, which is coded against `r`. */
function readNear(bits: HeaderBits, most: number, r: number): number {
  const v = readSubexp(bits, 2 * most + 1);
  return r <= 0
    ? inverseRecenter(most + r, v) - most
    : most - inverseRecenter(most - r, v);
}

/** Reads the model of one reference, given the one that the primary reference had for it. */
export function readGlobalMotion(
  bits: HeaderBits,
  previous: GlobalMotion,
  allowHighPrecisionMv: boolean,
): GlobalMotion {
  if (!bits.flag("is_global")) return NO_MOTION;
  let type = ROTZOOM;
  if (!bits.flag("is_rot_zoom")) {
    type = bits.flag("is_translation") ? TRANSLATION : AFFINE;
  }
  const params = [...NO_MOTION.params];
  const read = (idx: number, absBits: number, precBits: number): void => {
    const shift = WARPEDMODEL_PREC_BITS - precBits;
    const centre = NO_MOTION.params[idx];
    const r = previous.params[idx] - centre >> shift;
    params[idx] = (readNear(bits, 1 << absBits, r) << shift) + centre;
  };
  if (type >= ROTZOOM) {
    for (let idx = 2; idx < (type === AFFINE ? 6 : 4); idx++) read(idx, 12, 15);
    if (type === ROTZOOM) params.splice(4, 2, 0 - params[3], params[2]);
  }
  const fine = Number(allowHighPrecisionMv);
  for (const idx of [0, 1]) {
    if (type === TRANSLATION) read(idx, 8 + fine, 2 + fine);
    else read(idx, 12, 6);
  }
  return { type, params };
}
