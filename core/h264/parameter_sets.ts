import { DecodeError, locate } from "../errors.ts";
import { BitReader, ifParsable } from "../h26x/bit_reader.ts";
import { equalBytes, missingSet } from "../h26x/parameter_sets.ts";
import { MAX_PARAMETER_BYTES } from "./buffering.ts";
import type { Nal } from "./nal.ts";
import { locationOf } from "../h26x/nal.ts";
import { parsePps, parsePpsIds, type Pps } from "./pps.ts";
import { parseSps, type Sps } from "./sps.ts";

/** More than any SPS needs, and any PPS, even one with a slice group map. */
const MAX_SPS_BYTES = 8192;
const MAX_PPS_BYTES = 65536;
/** What is left beside 32 SPSs, for the PPSs and for those that they shadow. */
const PPS_ROOM = (MAX_PARAMETER_BYTES - 32 * MAX_SPS_BYTES) / 2;

interface StoredPps {
  readonly spsId: number;
  readonly nal: Nal;
  /** What `nal` gave when it was last activated, and with which SPS. */
  activation?: { readonly sps: Sps; readonly result: Pps | DecodeError };
}

/**
 * The parameter sets received so far, by id. A PPS is kept as bytes until a
 * slice activates it: its meaning depends on an SPS that may come after it, or
 * be replaced (7.4.1.2.1).
 */
export class ParameterSets {
  /** Bytes of PPSs that were parsed again for a new SPS: work without input. */
  rereadBytes = 0;
  readonly #sps = new Map<number, { bytes: Uint8Array; sps: Sps }>();
  readonly #pps = new Map<number, StoredPps>();
  /** PPSs that were replaced by one that may belong to another layer. */
  readonly #shadowed = new Map<number, StoredPps>();
  readonly #subsetSpsIds = new Set<number>();
  /** The sets that have come more than once. */
  readonly #repeated = new WeakSet<Sps | StoredPps>();

  /** The SPS whose id came first, if any has. */
  get firstSps(): Sps | undefined {
    return this.#sps.values().next().value?.sps;
  }

  /** The latest SPS with an id. */
  spsOf(id: number): Sps | undefined {
    return this.#sps.get(id)?.sps;
  }

  /** The bytes of the latest SPS with an id, which must have come. */
  spsBytesOf(id: number): Uint8Array {
    return this.#sps.get(id)!.bytes;
  }

  /** Stores an SPS. One that is only repeated keeps its identity. */
  addSps(nal: Nal): Sps {
    const data = nal.data.subarray(0, MAX_SPS_BYTES);
    for (const { bytes, sps } of this.#sps.values()) {
      if (!equalBytes(bytes, data)) continue;
      this.#repeated.add(sps);
      return sps;
    }
    const sps = parseSps(data);
    this.#sps.set(sps.id, { bytes: new Uint8Array(data), sps });
    return sps;
  }

  /** Notes the id of an SVC or MVC layer's SPS. */
  addSubsetSps(nal: Nal): void {
    ifParsable(() => {
      const bits = new BitReader(nal.data);
      bits.u("profile_idc to level_idc", 24);
      this.#subsetSpsIds.add(bits.ue("seq_parameter_set_id", 0, 31));
    });
  }

  addPps(nal: Nal): void {
    const data = nal.data.subarray(0, MAX_PPS_BYTES);
    const { id, spsId } = parsePpsIds(new BitReader(data));
    const old = this.#pps.get(id);
    if (old && equalBytes(old.nal.data, data)) {
      this.#repeated.add(old);
      return;
    }
    if (old && !this.#isOfOtherLayer(old)) keep(this.#shadowed, id, old);
    keep(this.#pps, id, { spsId, nal: { ...nal, data: new Uint8Array(data) } });
  }

  /** Whether an active PPS and its SPS both came twice, as damage would not. */
  isRepeated({ id, sps }: Pps): boolean {
    return this.#repeated.has(sps) && this.#repeated.has(this.#pps.get(id)!);
  }

  /**
   * The PPS that a slice of the base layer names, with its SPS.
   *
   * @throws {DecodeError} If either is missing, or the PPS does not parse.
   */
  activate(id: number): Pps {
    let stored = this.#pps.get(id);
    if (stored && this.#isOfOtherLayer(stored)) stored = this.#shadowed.get(id);
    if (!stored) throw missingSet(`A slice names PPS ${id}`);
    const sps = this.#sps.get(stored.spsId)?.sps;
    if (!sps) throw missingSet(`PPS ${id} names SPS ${stored.spsId}`);
    if (stored.activation?.sps !== sps) {
      if (stored.activation) this.rereadBytes += stored.nal.data.length;
      stored.activation = { sps, result: interpret(stored.nal, sps) };
    }
    const { result } = stored.activation;
    if (result instanceof DecodeError) throw result;
    return result;
  }

  #isOfOtherLayer({ spsId }: StoredPps): boolean {
    return !this.#sps.has(spsId) && this.#subsetSpsIds.has(spsId);
  }
}

/** Stores a PPS. The oldest give way if there is no room, as only in an attack. */
function keep(sets: Map<number, StoredPps>, id: number, pps: StoredPps): void {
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

/** A failure is a result too, so that a long, bad PPS is parsed only once. */
function interpret(nal: Nal, sps: Sps): Pps | DecodeError {
  try {
    return parsePps(nal.data, sps);
  } catch (error) {
    if (error instanceof DecodeError) return locate(error, locationOf(nal));
    throw error;
  }
}
