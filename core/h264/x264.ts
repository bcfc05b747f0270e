/**
 * Recognises the streams of x264 before build 151 (June 2017), which depart from
 * the standard in 4:4:4 and in lossless coding: see `SliceSyntax.oldX264`.
 *
 * @module
 */
import { NalType } from "./nal.ts";

const FIRST_CONFORMING_BUILD = 151;

/** How its unregistered user data begins (D.1.7): a UUID, and then text. */
const SIGNATURE = Array.from(
  "\xdc\x45\xe9\xbd\xe6\xd9\x48\xb7\x96\x2c\xd8\x20\xd9\x23\xee\xefx264 - core ",
  (character) => character.charCodeAt(0),
);

/**
 * Whether the x264 that has signed a NAL unit is old; nothing if none has. The
 * signature has no zeros, so emulation prevention leaves it as it is.
 */
export function isOfOldX264(unit: Uint8Array): boolean | undefined {
  if ((unit[0] & 31) !== NalType.Sei) return undefined;
  for (let at = 0; (at = unit.indexOf(SIGNATURE[0], at + 1)) >= 0;) {
    if (!SIGNATURE.every((byte, i) => unit[at + i] === byte)) continue;
    const digits = unit.subarray(at + SIGNATURE.length).subarray(0, 8);
    const build = parseInt(String.fromCharCode(...digits), 10);
    return build > 0 && build < FIRST_CONFORMING_BUILD;
  }
}
