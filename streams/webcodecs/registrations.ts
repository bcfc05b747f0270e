/** The table of the codecs that WebCodecs has a registration for. @module */
import { registration as av1 } from "../../core/av1/registration.ts";
import { registration as h264 } from "../../core/h264/registration.ts";
import { registration as hevc } from "../../core/hevc/registration.ts";
import type { Registration } from "../../core/process/registration.ts";
import { registration as vp8 } from "../../core/vp8/registration.ts";
import { registration as vp9 } from "../../core/vp9/registration.ts";

export const REGISTRATIONS: readonly Registration[] = [
  h264,
  hevc,
  vp8,
  vp9,
  av1,
];

/** The registration that a codec string belongs to, whatever its profile. */
export function registrationOf(codecString: string): Registration | undefined {
  const [prefix] = codecString.split(".");
  return REGISTRATIONS.find(({ prefixes }) => prefixes.includes(prefix));
}
