/** Tells the common wide-gamut ICC profiles (ICC.1:2022) from those of sRGB. @module */
import { UNSPECIFIED } from "./color_space.ts";

/** X of the red colorant under D50, by the code point of H.273 for those primaries. */
const RED_X = [[12, 0.5151], [9, 0.6734]];
const TAG_TABLE = 128;

/** The code point of a profile's primaries, if they are those of Display P3 or BT.2020. */
export function primariesOfProfile(profile: Uint8Array): number {
  const view = new DataView(profile.buffer, profile.byteOffset, profile.length);
  const word = (at: number): number =>
    at + 4 <= profile.length ? view.getUint32(at) : 0;
  const end = Math.min(profile.length, TAG_TABLE + 4 + 12 * word(TAG_TABLE));
  for (let at = TAG_TABLE + 4; at < end; at += 12) {
    if (word(at) !== 0x7258595a) continue; // rXYZ
    const x = word(word(at + 4) + 8) / 65536;
    return RED_X.find(([, known]) => Math.abs(x - known) < 0.005)?.[0] ??
      UNSPECIFIED;
  }
  // A profile of look-up tables has no colorants, but its description is a name.
  const text = String.fromCharCode(
    ...profile.subarray(0, 4096).filter((byte) => byte > 0),
  );
  return text.includes("Display P3") ? 12 : UNSPECIFIED;
}
