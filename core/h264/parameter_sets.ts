import { BitReader, ifParsable } from "../h26x/bit_reader.ts";
import { SetStore, type StoredPps } from "../h26x/parameter_sets.ts";
import { MAX_PARAMETER_BYTES } from "./buffering.ts";
import type { Nal } from "./nal.ts";
import { parsePps, parsePpsIds, type Pps } from "./pps.ts";
import { parseSps, type Sps } from "./sps.ts";

/** More than any SPS needs, and any PPS, even one with a slice group map. */
const MAX_SPS_BYTES = 8192;
const MAX_PPS_BYTES = 65536;
/** The bytes left beside 32 SPSs: half for the PPSs, and half for `#shadowed`. */
const PPS_ROOM = (MAX_PARAMETER_BYTES - 32 * MAX_SPS_BYTES) / 2;

type Stored = StoredPps<Sps, Pps>;

/** The parameter sets, among which those of other layers may have the same ids. */
export class ParameterSets extends SetStore<Sps, Pps> {
  /** PPSs that were replaced by one that may belong to another layer. */
  readonly #shadowed = new Map<number, Stored>();
  readonly #subsetSpsIds = new Set<number>();

  constructor() {
    super({
      maxSpsBytes: MAX_SPS_BYTES,
      maxPpsBytes: MAX_PPS_BYTES,
      parseSps,
      parsePpsIds: (data) => parsePpsIds(new BitReader(data)),
      parsePps,
    });
  }

  /** Notes the id of an SVC or MVC layer's SPS. */
  addSubsetSps(nal: Nal): void {
    ifParsable(() => {
      const bits = new BitReader(nal.data);
      bits.u("profile_idc to level_idc", 24);
      this.#subsetSpsIds.add(bits.ue("seq_parameter_set_id", 0, 31));
    });
  }

  protected override replacePps(id: number, stored: Stored): void {
    const old = this.pps.get(id);
    if (old && !this.#isOfOtherLayer(old)) keep(this.#shadowed, id, old);
    keep(this.pps, id, stored);
  }

  protected override findPps(id: number): Stored | undefined {
    const stored = this.pps.get(id);
    return stored && this.#isOfOtherLayer(stored)
      ? this.#shadowed.get(id)
      : stored;
  }

  #isOfOtherLayer({ spsId }: Stored): boolean {
    return !this.spsOf(spsId) && this.#subsetSpsIds.has(spsId);
  }
}

/** Stores a PPS. The oldest give way if there is no room, as only in an attack. */
function keep(sets: Map<number, Stored>, id: number, pps: Stored): void {
  sets.delete(id);
  sets.set(id, pps);
  let size = 0;
  for (const { nal } of sets.values()) size += nal.data.length;
  for (const [oldest, { nal }] of sets) {
    if (size <= PPS_ROOM) return;
    sets.delete(oldest);
    size -= nal.data.length;
  }
}
