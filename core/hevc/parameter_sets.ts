import { BitReader, ifParsable } from "../h26x/bit_reader.ts";
import { SetStore } from "../h26x/parameter_sets.ts";
import { noteFrameRate } from "../h26x/vui.ts";
import { HEADER_BYTES, type Nal } from "./nal.ts";
import { parsePps, parsePpsIds } from "./pps.ts";
import { parseSps } from "./sps.ts";
import type { Pps, Sps } from "./syntax.ts";
import { parseVps } from "./vps.ts";

/** More than any set needs, even with all its scaling lists at their longest. */
const MAX_SET_BYTES = 8192;
/** What 16 SPSs and 64 PPSs may hold, as bytes and parsed. */
export const MAX_PARAMETER_BYTES = 2 ** 21;

/** The base layer's parameter sets. */
export class ParameterSets extends SetStore<Sps, Pps> {
  /** By VPS id. */
  readonly #frameRates: (number | undefined)[] = [];

  constructor() {
    super({
      maxSpsBytes: MAX_SET_BYTES,
      maxPpsBytes: MAX_SET_BYTES,
      parseSps: (data) => parseSps(readerOf(data)),
      parsePpsIds: (data) => parsePpsIds(readerOf(data)),
      parsePps: (data, sps) => parsePps(readerOf(data), sps),
    });
  }

  /** Notes the frame rate of a VPS. Nothing else needs one, so a fault is no loss. */
  addVps({ data }: Nal): void {
    const vps = ifParsable(() =>
      parseVps(readerOf(data.subarray(0, MAX_SET_BYTES)))
    );
    if (vps) this.#frameRates[vps.id] = vps.frameRate;
  }

  override addSps(nal: Nal): Sps {
    const sps = super.addSps(nal);
    noteFrameRate(
      sps.vui,
      sps.vui.frameRate ?? this.#frameRates[sps.vpsId] ?? 0,
    );
    return sps;
  }
}

function readerOf(data: Uint8Array): BitReader {
  return new BitReader(data, HEADER_BYTES);
}
