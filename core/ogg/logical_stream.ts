/** Joins the segments of one logical stream into packets (RFC 3533, section 5). @module */
import { ByteBuffer } from "../byte_buffer.ts";
import type { FramingSink } from "../process/simple_codec.ts";
import { DecodeError } from "../errors.ts";
import { pastLimit } from "../limits.ts";
import { type Page, PAGE_HEADER_BYTES } from "./page_reader.ts";

export interface OggPacket {
  /** Valid until the next packet or page is read. */
  readonly data: Uint8Array;
  readonly byteOffset: number;
  /** The granule position of the page that it ends on. */
  readonly granule: bigint;
  /** How many more packets that count end on that page. The position is that of the last. */
  readonly followers: number;
}

export class LogicalStream {
  readonly serial: number;
  readonly #report: FramingSink;
  /** The start of a packet that began on an earlier page, at `#byteOffset`. */
  readonly #held = new ByteBuffer();
  #byteOffset = 0;
  /** Whether the next segment goes on with a packet whose start is lost. */
  #headless = false;
  #sequence: number | undefined;
  /** The current page, and the next segment and byte of it. */
  #page: Page | undefined;
  #segment = 0;
  #at = 0;
  /** For each packet that is still to end on the page, the last first: how many that count follow it. */
  #followers: number[] = [];
  readonly #counts: (packet: Uint8Array) => boolean;

  constructor(
    serial: number,
    maxUnitBytes: number,
    report: FramingSink,
    counts: (packet: Uint8Array) => boolean,
  ) {
    this.#counts = counts;
    this.serial = serial;
    this.#held.limit = maxUnitBytes;
    this.#report = report;
  }

  /** Takes the stream's next page, once `next` has given nothing. */
  push(page: Page): void {
    const step = page.sequence - (this.#sequence ?? page.sequence - 1) | 0;
    if (step === 0) {
      const { byteOffset } = page;
      return this.#report(
        new DecodeError("invalid", "An Ogg page is repeated", { byteOffset }),
        "harmless",
      );
    }
    const holding = this.#held.length > 0;
    if (step > 1) {
      const pages = step === 2 ? "An Ogg page is" : `${step - 1} Ogg pages are`;
      this.#fault("missing-reference", `${pages} missing from the video`, page);
    } else if (step < 0) {
      this.#fault("missing-reference", "An Ogg page is out of order", page);
    } else if (holding && !page.continued) {
      this.#fault(
        "truncated",
        "An Ogg page does not go on with the unfinished packet",
        page,
      );
    } else if (
      page.continued && !holding && !this.#headless &&
      this.#sequence !== undefined
    ) {
      this.#fault(
        "invalid",
        "An Ogg page goes on with a packet that has not begun",
        page,
      );
    }
    if (step !== 1 || !page.continued) this.#held.take();
    this.#headless = page.continued && this.#held.length === 0;
    this.#sequence = page.sequence;
    this.#page = page;
    this.#segment = this.#at = 0;
    const counted = [];
    let [start, end, left] = [0, 0, 0];
    for (const size of page.lacing) {
      end += size;
      if (size === 255) continue;
      counted.push(
        Number(this.#counts(page.body.subarray(start, start = end))),
      );
    }
    this.#followers = counted.reverse().map((count) => (left += count) - count);
  }

  /** The next packet that ends on the current page. */
  next(): OggPacket | undefined {
    const page = this.#page;
    while (page && this.#segment < page.lacing.length) {
      const start = this.#at;
      let size: number;
      do this.#at += size = page.lacing[this.#segment++]; while (
        size === 255 && this.#segment < page.lacing.length
      );
      const ends = size < 255;
      const followers = ends ? this.#followers.pop()! : 0;
      if (this.#headless) {
        this.#headless = !ends;
        continue;
      }
      if (this.#held.length === 0) {
        this.#byteOffset = page.byteOffset + PAGE_HEADER_BYTES +
          page.lacing.length + start;
      }
      const part = page.body.subarray(start, this.#at);
      const data = ends ? this.#complete(part) : void this.#held.append(part);
      if (!data) continue;
      return {
        data,
        byteOffset: this.#byteOffset,
        granule: page.granule,
        followers,
      };
    }
    return undefined;
  }

  /** Reports and drops an unfinished packet. */
  end(): void {
    if (this.#held.length === 0) return;
    this.#held.take();
    this.#headless = true;
    this.#fault("truncated", "The Ogg stream ends inside a packet", {
      byteOffset: this.#byteOffset,
    });
  }

  /** For a seek: any page may come next. */
  reset(): void {
    this.#held.take();
    this.#page = this.#sequence = undefined;
  }

  /** The packet that `part` ends, unless it is too large. */
  #complete(part: Uint8Array): Uint8Array | undefined {
    const held = this.#held;
    const size = held.length + part.length;
    if (held.length > 0) held.append(part);
    const data = held.length > 0 ? held.take() : part;
    if (size <= held.limit) return data;
    const location = { byteOffset: this.#byteOffset };
    this.#report(
      pastLimit(
        `A packet of ${size} bytes`,
        "maxUnitBytes",
        held.limit,
        location,
      ),
    );
  }

  #fault(
    code: DecodeError["code"],
    reason: string,
    { byteOffset }: { byteOffset: number },
  ): void {
    this.#report(new DecodeError(code, reason, { byteOffset }));
  }
}
