import type { UnitSyntax } from "../../framing/unit_syntax.ts";
import { distance } from "../packet.ts";
import { MAX_UNIT_BYTES } from "../types.ts";
import type { Assembler } from "./assembler.ts";

const MAX_UNITS = 1024;

interface Waiting {
  readonly nal: Uint8Array;
  readonly don: number;
  readonly timestamp: number;
  readonly cut: boolean;
}

/** Puts numbered units into decoding order (RFC 6184, 7.2.2; RFC 7798, 6). */
export class Deinterleaver {
  readonly #syntax: UnitSyntax;
  readonly #assembler: Assembler;
  /** How many slices may come before one that they follow in decoding order. */
  readonly #depth: number;
  /** In decoding order. */
  readonly #waiting: Waiting[] = [];
  #slices = 0;
  #bytes = 0;

  constructor(syntax: UnitSyntax, depth: number, assembler: Assembler) {
    this.#syntax = syntax;
    this.#depth = depth;
    this.#assembler = assembler;
  }

  /** Whether units go out as they come, so that a marker still ends a picture. */
  get inOrder(): boolean {
    return this.#depth === 0;
  }

  /** Takes a copy of a unit whose decoding order number is `don`. */
  add(nal: Uint8Array, don: number, timestamp: number, cut: boolean): void {
    const waiting = this.#waiting;
    let index = waiting.length;
    while (index > 0 && distance(don, waiting[index - 1].don) < 0) index--;
    waiting.splice(index, 0, { nal: nal.slice(), don, timestamp, cut });
    this.#count(nal, 1);
    while (
      this.#slices > this.#depth || waiting.length > MAX_UNITS ||
      this.#bytes > MAX_UNIT_BYTES
    ) this.#release();
  }

  flush(): void {
    while (this.#waiting.length > 0) this.#release();
  }

  #release(): void {
    const { nal, timestamp, cut } = this.#waiting.shift()!;
    this.#count(nal, -1);
    this.#assembler.add(nal, timestamp, cut);
  }

  #count(nal: Uint8Array, sign: 1 | -1): void {
    this.#bytes += sign * nal.length;
    if (this.#syntax.roleOf(nal) === "slice") this.#slices += sign;
  }
}
