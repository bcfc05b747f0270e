const MAX_DATAGRAMS = 64;
const MAX_BYTES = 65535;
/** Ids repeat, so fragments that wait for this many later ones are stale. */
const MAX_AGE = 4096;

interface Partial {
  /** By offset. */
  readonly parts: Map<number, Uint8Array>;
  readonly born: number;
  bytes: number;
  /** Known once the last fragment has come. */
  length: number | undefined;
}

/** Joins IP fragments, which may come in any order (RFC 791, 3.2). */
export class Reassembler {
  readonly #partials = new Map<string, Partial>();
  #count = 0;

  /** Takes a copy of a fragment, and gives the datagram that it completes. */
  add(
    key: string,
    offset: number,
    bytes: Uint8Array,
    last: boolean,
  ): Uint8Array | undefined {
    if (offset + bytes.length > MAX_BYTES) return undefined;
    const born = this.#count++;
    for (const [oldest, partial] of this.#partials) {
      const crowded = this.#partials.size > MAX_DATAGRAMS;
      if (!crowded && born - partial.born < MAX_AGE) break;
      this.#partials.delete(oldest);
    }
    const partial = this.#partials.get(key) ??
      { parts: new Map(), born, bytes: 0, length: undefined };
    this.#partials.set(key, partial);
    if (last) partial.length = offset + bytes.length;
    if (!partial.parts.has(offset)) {
      partial.parts.set(offset, new Uint8Array(bytes));
      partial.bytes += bytes.length;
    }
    if (partial.bytes < (partial.length ?? MAX_BYTES)) return undefined;
    this.#partials.delete(key);
    return join(partial);
  }
}

/** Fragments that overlap or leave a hole give nothing. */
function join({ parts, length }: Partial): Uint8Array | undefined {
  if (length === undefined) return undefined;
  const whole = new Uint8Array(length);
  for (let offset = 0; offset < length;) {
    const part = parts.get(offset);
    if (!part?.length || offset + part.length > length) return undefined;
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}
