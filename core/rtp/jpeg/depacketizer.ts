import { DecodeError } from "../../errors.ts";
import type { RtpPacket } from "../packet.ts";
import type { Depacketizer, RtpTrack, Size, UnitSink } from "../types.ts";
import {
  DYNAMIC_Q,
  FIRST_SENT_Q,
  type Fragment,
  jpegHeaders,
  parseFragment,
  sizeInExtension,
  tablesOfHeader,
  tablesOfQ,
} from "./headers.ts";
import { Scan } from "./scan.ts";

/** So many frames in a row that cannot be rebuilt are no accident. */
const MAX_REFUSED_FRAMES = 3;

/** The payload format of JPEG (RFC 2435). Each unit is a whole JPEG file. */
export class JpegDepacketizer implements Depacketizer {
  refusal: DecodeError | undefined;
  readonly #track: RtpTrack;
  readonly #emit: UnitSink;
  readonly #scan = new Scan();
  /** DQT segments, by Q. */
  readonly #tables = new Map<number, number[] | undefined>();
  /** The size that a header extension gave last. */
  #extendedSize: Size | undefined;
  /** That of the frame that is being received, and whether it is of any use. */
  #timestamp: number | undefined;
  #usable = false;
  #loss = false;
  #refusedFrames = 0;

  constructor(track: RtpTrack, emit: UnitSink) {
    this.#track = track;
    this.#emit = emit;
  }

  opens(payload: Uint8Array): boolean {
    return parseFragment(payload)?.offset === 0;
  }

  push({ payload, timestamp, marker, extension }: RtpPacket): void {
    if (payload.length === 0) return;
    const fragment = parseFragment(payload);
    if (!fragment) return this.lose();
    if (timestamp !== this.#timestamp || fragment.offset === 0) {
      this.flush();
      this.#extendedSize = extension && sizeInExtension(extension) ||
        this.#extendedSize;
      this.#timestamp = timestamp;
      this.#usable = this.#begin(fragment);
    }
    if (this.#usable) this.#scan.add(fragment);
    if (marker) this.flush();
  }

  lose(): void {
    this.#loss = true;
  }

  flush(): void {
    const timestamp = this.#timestamp;
    if (timestamp === undefined) return;
    const data = this.#usable ? this.#scan.end() : undefined;
    this.#timestamp = undefined;
    if (!data) return;
    const loss = this.#loss || this.#scan.lossy;
    this.#loss = false;
    this.#emit({ data, timestamp, key: true, loss });
  }

  #begin(fragment: Fragment): boolean {
    const { type, q, restartInterval } = fragment;
    const size = this.#sizeOf(fragment);
    const tables = this.#tablesOf(fragment);
    const lack = type > 1
      ? `of type ${type}`
      : !size.width || !size.height
      ? "without a size: it may be past 2040 pixels, so give that in the SDP"
      : !tables && q < FIRST_SENT_Q
      ? `with the reserved Q of ${q}`
      : undefined;
    this.#refusedFrames = lack ? this.#refusedFrames + 1 : 0;
    this.refusal = this.#refusedFrames < MAX_REFUSED_FRAMES
      ? undefined
      : new DecodeError("unsupported", `Cannot decode JPEG over RTP ${lack}`);
    if (lack || !tables) return false;
    const mcus = Math.ceil(size.width / 16) *
      Math.ceil(size.height / (8 << type));
    const intervals = restartInterval ? Math.ceil(mcus / restartInterval) : 0;
    // Restart Count has 14 bits.
    this.#scan.begin(
      jpegHeaders(fragment, size, tables),
      Math.min(intervals, 2 ** 14),
    );
    return true;
  }

  /** The header's size is 0 or wraps past 2040, so one that agrees with it wins. */
  #sizeOf({ width, height }: Fragment): Size {
    const agrees = (pixels: number | undefined, blocks: number): boolean =>
      pixels !== undefined && pixels > 0 && pixels < 65536 &&
      (blocks === 0 || (pixels + 7 >> 3 & 255) === blocks);
    const stated = [this.#extendedSize, this.#track].find((size) =>
      agrees(size?.width, width) && agrees(size?.height, height)
    );
    return stated as Size ?? { width: 8 * width, height: 8 * height };
  }

  #tablesOf({ q, tables }: Fragment): number[] | undefined {
    if (tables) this.#tables.set(q, tablesOfHeader(tables));
    else if (q === DYNAMIC_Q) return undefined;
    else if (q >= 1 && q <= 99 && !this.#tables.has(q)) {
      this.#tables.set(q, tablesOfQ(q));
    }
    return this.#tables.get(q);
  }
}
