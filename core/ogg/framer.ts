/** Takes the packets of the video out of an Ogg stream. @module */
import type {
  CodedPacket,
  Framer,
  FramingSink,
} from "../process/simple_codec.ts";
import { DecodeError } from "../errors.ts";
import { describeStream } from "./contents.ts";
import { LogicalStream } from "./logical_stream.ts";
import { type Page, PageReader } from "./page_reader.ts";
import { FrameClock, type OggMapping, type OggVideo } from "./mapping.ts";

/**
 * A chain may open with a jingle. So audio alone is refused only at its end, or
 * after this many bytes: it may be a radio station's, and have no end.
 */
const MAX_BYTES_BEFORE_VIDEO = 2 ** 20;

/** Follows the first stream of video of each link of a chain. */
export class OggFramer implements Framer {
  readonly eager = true;
  /** What the current link's video is. */
  mapped: OggVideo | undefined;
  readonly #mappings: Readonly<Record<string, OggMapping>>;
  readonly #maxUnitBytes: number;
  readonly #report: FramingSink;
  readonly #pages: PageReader;
  readonly #clock = new FrameClock();
  #video: LogicalStream | undefined;
  /** Whether the pages that begin the current link's streams have had video. */
  #chosen = false;
  /** The other streams, until there is video. */
  readonly #others = new Set<string>();
  #sawPage = false;
  /** All streams of a link begin before any goes on. */
  #pastFirstPages = false;
  /** Whether damage may have cost a page that begins a stream. */
  #damaged = false;
  #ended = false;

  /** `mappings` are by what a message calls their codecs. */
  constructor(
    mappings: Readonly<Record<string, OggMapping>>,
    maxUnitBytes: number,
    report: FramingSink,
  ) {
    this.#mappings = mappings;
    this.#maxUnitBytes = maxUnitBytes;
    this.#report = report;
    this.#pages = new PageReader((error) => {
      this.#damaged ||= !this.#pastFirstPages;
      // If the bytes were video, the numbers of its pages will tell.
      report(error, "harmless");
    });
  }

  /** The serial number of the stream that is followed. */
  get serial(): number | undefined {
    return this.#video?.serial;
  }

  /** When the latest frame ends, in microseconds. */
  get endTime(): number | undefined {
    return this.#clock.end;
  }

  push(bytes: Uint8Array): void {
    this.#ended = false;
    this.#pages.push(bytes);
  }

  end(): void {
    this.#ended = true;
    this.#pages.end();
  }

  next(): CodedPacket | undefined {
    for (;;) {
      const packet = this.#video?.next();
      if (packet) {
        const { data, byteOffset } = packet, video = this.mapped!;
        if (!video.isFrame(data)) return { data, byteOffset };
        return {
          data,
          byteOffset,
          timestamp: this.#clock.stamp(video, packet),
        };
      }
      const page = this.#pages.next();
      if (!page) break;
      this.#route(page);
    }
    if (!this.#ended) return undefined;
    if (!this.#video && this.#sawPage) throw this.#refusal();
    this.#video?.end();
  }

  reset(): void {
    this.#pages.reset();
    this.#video?.reset();
    this.#clock.reset();
    this.#others.clear();
    this.#chosen =
      this.#sawPage =
      this.#pastFirstPages =
      this.#damaged =
      this.#ended =
        false;
  }

  #route(page: Page): void {
    this.#sawPage = true;
    const mapped = page.first &&
      Object.values(this.#mappings).map((map) => map(page.body)).find(Boolean);
    if (!page.first) {
      this.#chosen = false;
      this.#pastFirstPages = true;
      const isLate = page.byteOffset > MAX_BYTES_BEFORE_VIDEO;
      if (isLate && !this.#video && this.#others.size > 0 && !this.#damaged) {
        throw this.#refusal();
      }
    } else if (!mapped) {
      if (!this.#video) this.#others.add(describeStream(page.body));
      return;
    } else if (!this.#chosen) {
      this.#chosen = true;
      this.#video?.end();
      this.#video = new LogicalStream(
        page.serial,
        this.#maxUnitBytes,
        this.#report,
        mapped.isShown,
      );
      this.mapped = mapped;
      this.#clock.beginLink();
    }
    if (page.serial === this.#video?.serial) this.#video.push(page);
  }

  #refusal(): DecodeError {
    if (this.#others.size === 0 || this.#damaged) {
      return new DecodeError(
        "missing-parameter-set",
        "Cannot decode an Ogg file whose first pages, with the headers, are damaged or missing",
      );
    }
    const expected = Object.keys(this.#mappings).join(" or ");
    return new DecodeError(
      "unsupported",
      `Cannot decode an Ogg file without ${expected} video: it holds ${
        [...this.#others].join(", ")
      }`,
    );
  }
}
