import { BitReader, ifParsable } from "../../h26x/bit_reader.ts";
import { NalType } from "../../h264/nal.ts";
import { parsePpsIds } from "../../h264/pps.ts";
import { parseSps, type Sps } from "../../h264/sps.ts";
import type { RtpTrack } from "../types.ts";
import { unitsIn } from "../h264/payload.ts";

/** The sets are repeated in key units, so they must stay small beside them. */
const MAX_BYTES = 4096;
/** Keys of PPSs come after the 32 of SPSs. */
const FIRST_PPS = 32;

/** The latest parameter sets, from a session description or from the stream. */
export class KnownSets {
  readonly #sets = new Map<number, Uint8Array>();
  #bytes = 0;

  /** Starts with what parses of `sprop-parameter-sets` (RFC 6184, 8.1). */
  constructor({ parameters }: RtpTrack) {
    for (const text of parameters?.["sprop-parameter-sets"]?.split(",") ?? []) {
      // Some cameras put start codes before or behind each set.
      for (const nal of unitsIn(fromBase64(text))) {
        const valid = (nal[0] & 0x9f) !== NalType.Sps ||
          ifParsable(() => parseSps(nal));
        if (valid) this.add(nal);
      }
    }
  }

  get size(): number {
    return this.#sets.size;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** The first SPS, if there is one that parses. */
  get sps(): Sps | undefined {
    const [first] = this.units();
    if ((first?.[0] & 31) !== NalType.Sps) return undefined;
    return ifParsable(() => parseSps(first));
  }

  /** Keeps a copy of a set, and gives a number for its type and id. */
  add(nal: Uint8Array): number | undefined {
    const key = keyOf(nal);
    if (key === undefined) return undefined;
    this.#bytes -= this.#sets.get(key)?.length ?? 0;
    this.#sets.delete(key);
    if (this.#bytes + nal.length <= MAX_BYTES) {
      this.#bytes += nal.length;
      this.#sets.set(key, new Uint8Array(nal));
    }
    return key;
  }

  /** The sets, SPSs first, but for those whose numbers are in `except`. */
  units(except?: ReadonlySet<number>): Uint8Array[] {
    return [...this.#sets.keys()].filter((key) => !except?.has(key))
      .sort((a, b) => a - b).map((key) => this.#sets.get(key)!);
  }
}

function keyOf(nal: Uint8Array): number | undefined {
  const type = nal[0] & 0x9f;
  if (type !== NalType.Sps && type !== NalType.Pps) return undefined;
  return ifParsable(() => {
    const bits = new BitReader(nal);
    if (type === NalType.Pps) return FIRST_PPS + parsePpsIds(bits).id;
    bits.u("profile_idc to level_idc", 24);
    return bits.ue("seq_parameter_set_id", 0, 31);
  });
}

function fromBase64(text: string): Uint8Array {
  try {
    const binary = atob(text.replace(/["=\s]/g, ""));
    return Uint8Array.from(binary, (character) => character.charCodeAt(0));
  } catch {
    return new Uint8Array(0);
  }
}
