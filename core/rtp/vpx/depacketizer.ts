import { ByteBuffer } from "../../byte_buffer.ts";
import { Likeness } from "../likeness.ts";
import type { RtpPacket } from "../packet.ts";
import { type Depacketizer, MAX_UNIT_BYTES, type UnitSink } from "../types.ts";
import type { FramePart, VpxFormat } from "./descriptors.ts";

/**
 * Joins the frames of VP8 or VP9. The spatial layers of a picture become one
 * superframe, as in a file. Of a frame with a hole, the head is passed on.
 */
export class VpxDepacketizer implements Depacketizer {
  readonly #format: VpxFormat;
  readonly #emit: UnitSink;
  readonly #bytes = new ByteBuffer();
  /** Where each frame of the picture begins. Empty if there is none. */
  #starts: number[] = [];
  /** Whether the last frame has had no hole, and has not ended. */
  #open = false;
  #timestamp = 0;
  #pictureId: number | undefined;
  /** Whether packets are missing since the last one, and in or before the picture. */
  #gap = false;
  #loss = false;

  constructor(format: VpxFormat, emit: UnitSink) {
    this.#format = format;
    this.#emit = emit;
  }

  opens(payload: Uint8Array): boolean {
    return this.#format.judge(payload) === Likeness.Proof;
  }

  push({ payload, timestamp, marker }: RtpPacket): void {
    // Padding alone, as WebRTC sends to probe the bandwidth.
    if (payload.length === 0) return;
    const part = this.#format.parse(payload);
    if (!part) return this.lose();
    const lost = this.#gap && !this.#isNextPicture(part);
    this.#gap = false;
    if (
      timestamp !== this.#timestamp || part.pictureId !== this.#pictureId ||
      part.starts && this.#starts.length === this.#format.maxLayers
    ) this.#end(lost);
    this.#loss ||= lost;
    this.#timestamp = timestamp;
    this.#pictureId = part.pictureId;
    if (part.starts) this.#starts.push(this.#bytes.length);
    this.#open ||= part.starts;
    if (this.#bytes.length + part.data.length > MAX_UNIT_BYTES) this.lose();
    if (this.#open) this.#bytes.append(part.data);
    if (part.ends) this.#open = false;
    if (marker) this.#end(this.#gap);
  }

  lose(): void {
    this.#gap = true;
    this.#open = false;
  }

  flush(): void {
    this.#end(this.#gap);
  }

  /** Whether a gap before `part` can have held nothing but padding. */
  #isNextPicture({ starts, pictureId, idRange }: FramePart): boolean {
    return starts && this.#starts.length === 0 && pictureId !== undefined &&
      pictureId === (this.#pictureId! + 1) % idRange &&
      this.#format.maxLayers === 1;
  }

  #end(lost: boolean): void {
    const starts = this.#starts;
    const { length } = this.#bytes;
    this.#starts = [];
    this.#open = false;
    if (length === 0) return;
    if (starts.length > 1) this.#bytes.append(superframeIndex(starts, length));
    const data = this.#bytes.take().slice();
    const key = this.#format.isKey(data);
    const loss = this.#loss || lost;
    this.#loss = false;
    this.#emit({ data, timestamp: this.#timestamp, key, loss });
  }
}

/** VP9, Annex B, with sizes of four bytes. */
function superframeIndex(starts: readonly number[], end: number): Uint8Array {
  const index = new Uint8Array(2 + 4 * starts.length);
  const view = new DataView(index.buffer);
  index[0] = index[index.length - 1] = 0xd8 | starts.length - 1;
  starts.forEach((start, i) => {
    view.setUint32(1 + 4 * i, (starts[i + 1] ?? end) - start, true);
  });
  return index;
}
