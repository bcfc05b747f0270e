/** The host's side of the assertions that `instrument.ts` adds. @module */
import { PAGE_SIZE } from "../../../hw/host/runtime/wasm.ts";
import { type Assertions, OutOfBounds, WRITE } from "./instrument.ts";

/**
 * What is left free around each allocation. It is more than the rows of a pair
 * of macroblocks, in the widest picture that is fuzzed.
 */
export const GAP = 16384;

export type Span = readonly [start: number, end: number];
type Call = (...values: number[]) => unknown;

/** The rights of an instrumented instance to each byte of its memory. */
export class Shadow {
  readonly #exports: Assertions & Record<string, Call>;
  readonly #spans: () => readonly Span[];
  #rights: Uint8Array = new Uint8Array(0);

  /** `spans` gives the parts of memory in rising order, for a message. */
  constructor(exports: unknown, spans: () => readonly Span[]) {
    this.#exports = exports as Assertions & Record<string, Call>;
    this.#spans = spans;
  }

  /** Sets the rights of a span: `READ`, `WRITE`, both or 0. */
  grant([start, end]: Span, rights: number): void {
    const lacking = end + GAP - this.#rights.length;
    if (lacking > 0) {
      this.#exports.shadow.grow(Math.ceil(lacking / PAGE_SIZE));
      this.#rights = new Uint8Array(this.#exports.shadow.buffer);
    }
    this.#rights.fill(rights, start, end);
  }

  /**
   * Calls an export.
   *
   * @throws {OutOfBounds} If it was refused an access.
   */
  call(name: string, values: readonly number[]): unknown {
    try {
      return this.#exports[name](...values);
    } catch (cause) {
      const { refusedRight, refusedAddress, refusedSize } = this.#exports;
      if (!refusedRight.value) throw cause;
      const verb = refusedRight.value === WRITE ? "wrote" : "read";
      refusedRight.value = 0;
      const place = this.#describe(refusedAddress.value);
      const message = `${name} ${verb} ${refusedSize.value} bytes at ${place}`;
      throw new OutOfBounds(message, { cause });
    }
  }

  #describe(address: number): string {
    const spans = this.#spans();
    const [start, end] = spans.findLast(([at]) => at - GAP / 2 <= address) ??
      spans[0];
    return `offset ${address - start} of the ${end - start} bytes at ${start}`;
  }
}
