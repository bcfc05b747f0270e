import type { UnitSyntax } from "../../framing/unit_syntax.ts";

/** The sets are repeated in key units, so they must stay small beside them. */
const MAX_BYTES = 4096;

/** The latest parameter sets, from a session description or from the stream. */
export class KnownSets {
  readonly #syntax: UnitSyntax;
  readonly #sets = new Map<number, Uint8Array>();
  #bytes = 0;

  constructor(syntax: UnitSyntax, declared: readonly Uint8Array[]) {
    this.#syntax = syntax;
    for (const nal of declared) this.add(nal);
  }

  /** Whether there are enough for a picture. */
  get complete(): boolean {
    return this.#sets.size >= this.#syntax.setKinds;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** Keeps a copy of a set, and gives a number for its type and id. */
  add(nal: Uint8Array): number | undefined {
    const key = this.#syntax.setKeyOf(nal);
    if (key === undefined) return undefined;
    this.#bytes -= this.#sets.get(key)?.length ?? 0;
    this.#sets.delete(key);
    if (this.#bytes + nal.length <= MAX_BYTES) {
      this.#bytes += nal.length;
      this.#sets.set(key, new Uint8Array(nal));
    }
    return key;
  }

  /** The sets in the order of their kinds, but for those whose numbers are in `except`. */
  units(except?: ReadonlySet<number>): Uint8Array[] {
    return [...this.#sets.keys()].filter((key) => !except?.has(key))
      .sort((a, b) => a - b).map((key) => this.#sets.get(key)!);
  }
}
