/** The end of an SPS or a PPS, where later editions of the standard add their tools. @module */
import { type BitReader, ifParsable } from "../h26x/bit_reader.ts";
import { isFirstEdition } from "./profiles.ts";
import type { ProfileTierLevel } from "./syntax.ts";

/** What the extensions of a parameter set say. */
export interface Extensions<Range> {
  readonly range?: Range;
  /** The name of a tool that is not built. */
  readonly unsupported?: string;
}

/**
 * Parses from the extension flags to the end of the range extension. What
 * follows it is for other layers, or for screen content coding.
 */
export function parseExtensions<Range>(
  bits: BitReader,
  prefix: "sps" | "pps",
  profile: ProfileTierLevel,
  parseRange: () => Range,
): Extensions<Range> {
  const parse = (): Extensions<Range> => {
    if (!bits.flag(`${prefix}_extension_present_flag`)) return {};
    const [hasRange, , , hasScc] = ["range", "multilayer", "3d", "scc"]
      .map((name) => bits.flag(`${prefix}_${name}_extension_flag`));
    bits.u(`${prefix}_extension_4bits`, 4);
    return {
      range: hasRange ? parseRange() : undefined,
      unsupported: hasScc ? "screen content coding" : undefined,
    };
  };
  if (!isFirstEdition(profile)) return parse();
  // In these profiles any data may follow the first flag, and a garbled VUI can look
  // like an extension. Only a range extension that ends the set exactly shows that
  // the profile is mislabelled.
  const range = ifParsable(parse)?.range;
  return bits.moreData() ? {} : { range };
}
