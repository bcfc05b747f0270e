/** Joins the fragments of one scan, and bridges the gaps among them. @module */
import { ByteBuffer } from "../../byte_buffer.ts";
import type { Fragment } from "./headers.ts";

const RST0 = 0xd0;
const EOI = Uint8Array.of(0xff, 0xd9);

function isRestart(data: Uint8Array, at: number): boolean {
  return data[at] === 0xff && (data[at + 1] & 0xf8) === RST0;
}

/**
 * A frame that is being received. Without restart markers it ends at its first
 * gap. With them, each interval that is lost stays in it as an empty one, so
 * that the decoder finds the later ones in their places.
 */
export class Scan {
  /** Whether there has been a gap. */
  lossy = false;
  readonly #bytes = new ByteBuffer();
  /** The restart intervals of a whole frame. */
  #intervals = 0;
  /** The offset that the next fragment should have. */
  #offset = 0;
  #markers = 0;
  #lastByte = 0;
  #beforeLast = 0;
  #hasData = false;

  /** Begins a frame, with the JPEG's headers. */
  begin(headers: Uint8Array, intervals: number): void {
    this.#bytes.take();
    this.#bytes.append(headers);
    this.#intervals = intervals;
    this.#offset = this.#markers = this.#lastByte = 0;
    this.lossy = this.#hasData = false;
  }

  add(fragment: Fragment): void {
    const { offset, data } = fragment;
    if (offset < this.#offset) return;
    const start = offset === this.#offset ? 0 : this.#bridge(fragment);
    if (start === undefined) return;
    this.#append(data.subarray(start));
    this.#offset = offset + data.length;
    this.#hasData = true;
  }

  /** The whole JPEG, unless none of its scan has come. */
  end(): Uint8Array | undefined {
    if (this.#lastByte !== EOI[1] || this.#beforeLast !== 0xff) {
      this.#bytes.append(EOI);
    }
    const bytes = this.#bytes.take();
    return this.#hasData ? bytes.slice() : undefined;
  }

  #append(data: Uint8Array): void {
    if (data.length === 0) return;
    if (this.#intervals > 1) {
      if (this.#lastByte === 0xff && (data[0] & 0xf8) === RST0) this.#markers++;
      for (let at = -1; (at = data.indexOf(0xff, at + 1)) >= 0;) {
        if (isRestart(data, at)) this.#markers++;
      }
    }
    this.#beforeLast = data.at(-2) ?? this.#lastByte;
    this.#lastByte = data[data.length - 1];
    this.#bytes.append(data);
  }

  /** Writes the markers up to the first interval that `data` starts, and says where. */
  #bridge({ offset, data, restartCount }: Fragment): number | undefined {
    this.lossy = true;
    let start = isRestart(data, 0) ? 2 : 0;
    let interval = restartCount;
    if (interval === undefined) {
      const at = data.findIndex((_, at) => isRestart(data, at));
      if (at < 0) return undefined;
      start = at + 2;
      // A marker counts modulo 8. The bytes that are lost suggest the rest.
      const least = this.#markers + 1 + (data[at + 1] - this.#markers & 7);
      const guess = this.#markers * (offset + at) / (this.#offset || 1);
      interval = least + 8 * Math.max(0, Math.round((guess - least) / 8));
      while (interval >= this.#intervals && interval > least) interval -= 8;
    }
    if (interval < this.#markers || interval >= this.#intervals) {
      return undefined;
    }
    const markers = new Uint8Array(2 * (interval - this.#markers)).fill(0xff);
    for (let i = 1; i < markers.length; i += 2) {
      markers[i] = RST0 + (this.#markers + (i >> 1) & 7);
    }
    this.#append(markers);
    return start;
  }
}
