/** The store of sequence and picture parameter sets. @module */
import { DecodeError, locate } from "../errors.ts";
import { locationOf, type NalUnit } from "./nal.ts";

/** How a codec's sets are parsed. Each function gets a unit from its header on. */
export interface SetSyntax<Sps, Pps> {
  /** More than any set needs. What follows is dropped. */
  readonly maxSpsBytes: number;
  readonly maxPpsBytes: number;
  parseSps(data: Uint8Array): Sps;
  parsePpsIds(data: Uint8Array): { id: number; spsId: number };
  parsePps(data: Uint8Array, sps: Sps): Pps;
}

export interface StoredPps<Sps, Pps> {
  readonly spsId: number;
  readonly nal: NalUnit;
  /** What `nal` gave when it was last activated, and with which SPS. */
  activation?: { readonly sps: Sps; readonly result: Pps | DecodeError };
}

/**
 * The parameter sets received so far, by id. A PPS is kept as bytes until a
 * slice activates it: its meaning depends on an SPS that may come after it, or
 * be replaced (7.4.1.2.1 of H.264, and 7.4.2.4.2 of HEVC).
 */
export class SetStore<
  Sps extends { readonly id: number },
  Pps extends { readonly id: number; readonly sps: Sps },
> {
  /** Bytes of PPSs that were parsed again for a new SPS: work without input. */
  rereadBytes = 0;
  protected readonly pps: Map<number, StoredPps<Sps, Pps>> = new Map();
  readonly #syntax: SetSyntax<Sps, Pps>;
  readonly #sps = new Map<number, { bytes: Uint8Array; sps: Sps }>();
  /** The sets that have come more than once. */
  readonly #repeated = new WeakSet<Sps | StoredPps<Sps, Pps>>();

  constructor(syntax: SetSyntax<Sps, Pps>) {
    this.#syntax = syntax;
  }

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
  addSps(nal: NalUnit): Sps {
    const data = nal.data.subarray(0, this.#syntax.maxSpsBytes);
    for (const { bytes, sps } of this.#sps.values()) {
      if (!equalBytes(bytes, data)) continue;
      this.#repeated.add(sps);
      return sps;
    }
    const sps = this.#syntax.parseSps(data);
    this.#sps.set(sps.id, { bytes: new Uint8Array(data), sps });
    return sps;
  }

  addPps(nal: NalUnit): void {
    const data = nal.data.subarray(0, this.#syntax.maxPpsBytes);
    const { id, spsId } = this.#syntax.parsePpsIds(data);
    const old = this.pps.get(id);
    if (old && equalBytes(old.nal.data, data)) this.#repeated.add(old);
    else {this.replacePps(id, {
        spsId,
        nal: { ...nal, data: new Uint8Array(data) },
      });}
  }

  /** Whether an active PPS and its SPS both came twice, as damage would not. */
  isRepeated({ id, sps }: Pps): boolean {
    return this.#repeated.has(sps) && this.#repeated.has(this.pps.get(id)!);
  }

  /**
   * The PPS that a slice of the base layer names, with its SPS.
   *
   * @throws {DecodeError} If either is missing, or the PPS does not parse.
   */
  activate(id: number): Pps {
    const stored = this.findPps(id);
    if (!stored) throw missing(`A slice names PPS ${id}`);
    const sps = this.spsOf(stored.spsId);
    if (!sps) throw missing(`PPS ${id} names SPS ${stored.spsId}`);
    if (stored.activation?.sps !== sps) {
      if (stored.activation) this.rereadBytes += stored.nal.data.length;
      stored.activation = { sps, result: this.#interpret(stored.nal, sps) };
    }
    const { result } = stored.activation;
    if (result instanceof DecodeError) throw result;
    return result;
  }

  protected replacePps(id: number, stored: StoredPps<Sps, Pps>): void {
    this.pps.set(id, stored);
  }

  protected findPps(id: number): StoredPps<Sps, Pps> | undefined {
    return this.pps.get(id);
  }

  /** A failure is a result too, so that a long, bad PPS is parsed only once. */
  #interpret(nal: NalUnit, sps: Sps): Pps | DecodeError {
    try {
      return this.#syntax.parsePps(nal.data, sps);
    } catch (error) {
      if (error instanceof DecodeError) return locate(error, locationOf(nal));
      throw error;
    }
  }
}

function missing(subject: string): DecodeError {
  const reason = `${subject}, which the stream has not sent`;
  return new DecodeError("missing-parameter-set", reason);
}

/** Whether two parameter sets are the same. */
export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}
