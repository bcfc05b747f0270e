import { DecodeError, locate } from "../errors.ts";
import { BitReader, ifParsable } from "../h26x/bit_reader.ts";
import { locationOf } from "../h26x/nal.ts";
import { equalBytes, missingSet } from "../h26x/parameter_sets.ts";
import { noteFrameRate } from "../h26x/vui.ts";
import { HEADER_BYTES, type Nal } from "./nal.ts";
import { parsePps, parsePpsIds } from "./pps.ts";
import { parseSps } from "./sps.ts";
import type { Pps, Sps } from "./syntax.ts";
import { parseVps } from "./vps.ts";

/** More than any set needs, even with all its scaling lists at their longest. */
export const MAX_SET_BYTES = 8192;
/** What 16 SPSs and 64 PPSs may hold, as bytes and parsed. */
export const MAX_PARAMETER_BYTES = 2 ** 21;

interface StoredPps {
  readonly spsId: number;
  readonly nal: Nal;
  /** What `nal` gave when it was last activated, and with which SPS. */
  activation?: { readonly sps: Sps; readonly result: Pps | DecodeError };
}

/**
 * The base layer's parameter sets, by id. A PPS is kept as bytes until a slice
 * activates it, as its SPS may come after it, or be replaced (7.4.2.4.2).
 */
export class ParameterSets {
  /** Bytes of PPSs that were parsed again for a new SPS: work without input. */
  rereadBytes = 0;
  /** By VPS id. */
  readonly #frameRates: (number | undefined)[] = [];
  readonly #sps = new Map<number, { bytes: Uint8Array; sps: Sps }>();
  readonly #pps = new Map<number, StoredPps>();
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

  /** Notes the frame rate of a VPS. Nothing else needs one, so a fault is no loss. */
  addVps(nal: Nal): void {
    const vps = ifParsable(() => parseVps(readerOf(nal)));
    if (vps) this.#frameRates[vps.id] = vps.frameRate;
  }

  /** Stores an SPS. One that is only repeated keeps its identity. */
  addSps(nal: Nal): Sps {
    const data = nal.data.subarray(0, MAX_SET_BYTES);
    for (const { bytes, sps } of this.#sps.values()) {
      if (!equalBytes(bytes, data)) continue;
      this.#repeated.add(sps);
      return sps;
    }
    const sps = parseSps(readerOf(nal));
    noteFrameRate(
      sps.vui,
      sps.vui.frameRate ?? this.#frameRates[sps.vpsId] ?? 0,
    );
    this.#sps.set(sps.id, { bytes: new Uint8Array(data), sps });
    return sps;
  }

  addPps(nal: Nal): void {
    const data = nal.data.subarray(0, MAX_SET_BYTES);
    const { id, spsId } = parsePpsIds(readerOf(nal));
    const old = this.#pps.get(id);
    if (old && equalBytes(old.nal.data, data)) this.#repeated.add(old);
    else {this.#pps.set(id, {
        spsId,
        nal: { ...nal, data: new Uint8Array(data) },
      });}
  }

  /** Whether an active PPS and its SPS both came twice, as damage would not. */
  isRepeated({ id, sps }: Pps): boolean {
    return this.#repeated.has(sps) && this.#repeated.has(this.#pps.get(id)!);
  }

  /**
   * The PPS that a slice names, with its SPS.
   *
   * @throws {DecodeError} If either is missing, or the PPS does not parse.
   */
  activate(id: number): Pps {
    const stored = this.#pps.get(id);
    if (!stored) throw missingSet(`A slice names PPS ${id}`);
    const sps = this.spsOf(stored.spsId);
    if (!sps) throw missingSet(`PPS ${id} names SPS ${stored.spsId}`);
    if (stored.activation?.sps !== sps) {
      if (stored.activation) this.rereadBytes += stored.nal.data.length;
      stored.activation = { sps, result: interpret(stored.nal, sps) };
    }
    const { result } = stored.activation;
    if (result instanceof DecodeError) throw result;
    return result;
  }
}

function readerOf({ data }: Nal): BitReader {
  return new BitReader(data.subarray(0, MAX_SET_BYTES), HEADER_BYTES);
}

/** A failure is a result too, so that a bad PPS is parsed only once. */
function interpret(nal: Nal, sps: Sps): Pps | DecodeError {
  try {
    return parsePps(readerOf(nal), sps);
  } catch (error) {
    if (error instanceof DecodeError) return locate(error, locationOf(nal));
    throw error;
  }
}
