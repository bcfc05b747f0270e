/** From the payloads of a container's video to timed pictures. @module */
import type { Bitstream } from "../codecs.ts";
import { DecodeError } from "../errors.ts";
import { findStartCode } from "../h26x/start_codes.ts";
import { Queue } from "../queue.ts";
import {
  ENCRYPTED,
  MPEG_4,
  type OtherVideo,
  UndecodedVideo,
} from "./undecoded.ts";
import { AccessUnitFramer } from "./framer.ts";
import { H264_SYNTAX } from "./h264_syntax.ts";
import { H265_SYNTAX } from "./h265_syntax.ts";
import type { UnitSyntax } from "./unit_syntax.ts";
import { PictureClock, type UntimedPicture } from "./picture_clock.ts";

/** The table of the codecs that have NAL units. */
export const UNIT_SYNTAXES: ReadonlyMap<Bitstream, UnitSyntax> = new Map([
  ["h264", H264_SYNTAX],
  ["hevc", H265_SYNTAX],
]);

const MPEG_2: OtherVideo = ["mpeg2video", "MPEG-1 or MPEG-2"];
/** Other video, by the byte behind a start code of its own. */
const OTHER_START_CODES: Readonly<Record<number, OtherVideo>> = {
  0xb0: MPEG_4,
  0xb3: MPEG_2,
  0xb5: MPEG_2,
  0xb6: MPEG_4,
};

/** How far the content may overrule a codec that is declared, or must show one. */
const TRIAL_BYTES = 4096;
const MAX_SEARCH_BYTES = 8 * 2 ** 20;
/** A start code, and what `opensSequence` looks at. */
const SIGNATURE_BYTES = 9;
/** What a payload that waits is taken to cost besides its bytes. */
const PAYLOAD_BYTES = 64;

/** A coded picture. Its time is in ticks, and rises from one recording to the next. */
export interface TimedPicture
  extends Pick<UntimedPicture, "data" | "key" | "hasSets" | "loss"> {
  readonly codec: Bitstream;
  readonly time: number;
}

/** Tells the codec, frames its pictures, and times them. */
export class ElementaryStream {
  /** Known once the content has borne it out, or has been given its chance. */
  codec: Bitstream | undefined;
  /** The first time that the container stated. */
  firstTime: number | undefined;
  /** If set, it gets each time that the container states, and pictures are not looked for. */
  onTime: ((time: number) => void) | undefined;
  readonly clock: PictureClock<UntimedPicture & { codec: Bitstream }>;
  readonly #maxBytes: number;
  readonly #pictures = new Queue<TimedPicture>();
  #declared: Bitstream | undefined;
  #refusal: UndecodedVideo | undefined;
  #framer: AccessUnitFramer | undefined;
  /** The calls that wait for the codec to show. */
  #waiting: (() => void)[] = [];
  #waitingBytes = 0;
  #tail: Uint8Array = new Uint8Array(0);
  /** For a codec whose pictures come whole. */
  #time: number | undefined;
  #loss: DecodeError | undefined;

  /** `interval` is the frame time in ticks, for a stream that states no times. */
  constructor(maxBytes: number, interval?: number) {
    this.#maxBytes = maxBytes;
    this.clock = new PictureClock(
      ({ codec, data, key, hasSets, loss }, time) =>
        this.#pictures.push({ codec, data, key, hasSets, loss, time }),
      interval,
    );
  }

  /**
   * Says what the container calls the video from here on: a `codec`, or one that
   * gets a `refusal`. The content may overrule both.
   *
   * @throws {DecodeError} For encrypted video, whose headers may look sound.
   */
  declare(codec: Bitstream | undefined, refusal?: UndecodedVideo): void {
    if (refusal?.id === ENCRYPTED[0]) throw refusal;
    this.#refusal = refusal;
    if (codec === this.#declared) return;
    if (this.#declared !== undefined && this.codec) this.restart();
    this.#declared = codec;
    if (codec && !UNIT_SYNTAXES.has(codec)) this.#begin(codec);
  }

  /** Ends the last picture, as other video follows. Times go on. */
  restart(): void {
    if (!this.codec && this.#declared) this.#begin(this.#declared);
    const loss = this.#framer?.flush();
    this.codec = this.#declared = this.#framer = undefined;
    this.#waiting = [];
    this.#waitingBytes = 0;
    if (loss) this.lose(loss);
  }

  /** Notes that a packet of the container begins. Its time is in ticks. */
  mark(time: number | undefined): void {
    this.firstTime ??= time;
    if (this.onTime) return void (time !== undefined && this.onTime(time));
    if (this.#framer) this.#framer.mark(time);
    else if (this.codec) this.#time = time;
    else this.#wait(() => this.mark(time), 0);
  }

  /**
   * Takes a copy. For a codec without NAL units, `bytes` are one picture.
   *
   * @throws {DecodeError} If they cannot be decoded, or are past the limit.
   */
  push(bytes: Uint8Array): void {
    if (this.onTime) return;
    if (this.#framer) return this.#framer.push(bytes);
    const { codec } = this;
    const data = bytes.slice();
    if (!codec) return this.#search(data);
    const [time, loss] = [this.#time, this.#loss];
    const head = undefined;
    this.#loss = undefined;
    this.clock.push({
      codec,
      data,
      key: true,
      hasSets: true,
      loss,
      time,
      head,
    });
  }

  /** Notes that bytes are missing here. */
  lose(error: DecodeError): void {
    if (this.onTime) return;
    if (this.#framer) this.#framer.lose(error);
    else if (this.codec) this.#loss ??= error;
    else this.#wait(() => this.lose(error), 0);
  }

  /**
   * Gives out all that is held.
   *
   * @returns A loss that no picture has told of.
   * @throws {DecodeError} If the codec never showed.
   */
  flush(): DecodeError | undefined {
    if (!this.codec && this.#declared) this.#begin(this.#declared);
    if (!this.codec && this.#tail.length > 0) {
      throw this.#refusal ?? unknownCodec();
    }
    const loss = this.#framer?.flush() ?? this.#loss;
    this.#loss = undefined;
    this.clock.flush();
    return loss;
  }

  next(): TimedPicture | undefined {
    return this.#pictures.shift();
  }

  #wait(call: () => void, bytes: number): void {
    this.#waiting.push(call);
    this.#waitingBytes += bytes + PAYLOAD_BYTES;
    if (this.#waitingBytes <= MAX_SEARCH_BYTES) return;
    if (!this.#declared) throw this.#refusal ?? unknownCodec();
    this.#begin(this.#declared);
  }

  #search(data: Uint8Array): void {
    const bytes = new Uint8Array(this.#tail.length + data.length);
    bytes.set(this.#tail);
    bytes.set(data, this.#tail.length);
    this.#tail = bytes.slice(-SIGNATURE_BYTES);
    this.#wait(() => this.push(data), data.length);
    if (this.codec) return;
    const codec = this.#codecIn(bytes) ??
      (this.#waitingBytes > TRIAL_BYTES ? this.#declared : undefined);
    if (codec) this.#begin(codec);
  }

  #codecIn(bytes: Uint8Array): Bitstream | undefined {
    for (let at = 0; (at = findStartCode(bytes, at) + 1) < bytes.length;) {
      const other = !this.#declared && OTHER_START_CODES[bytes[at]];
      if (other) throw this.#refusal ?? new UndecodedVideo(other);
      for (const [codec, { opensSequence }] of UNIT_SYNTAXES) {
        if (opensSequence(bytes.subarray(at))) return codec;
      }
    }
  }

  #begin(codec: Bitstream): void {
    const syntax = UNIT_SYNTAXES.get(codec);
    this.codec = codec;
    this.#framer = syntax && new AccessUnitFramer(
      syntax,
      this.#maxBytes,
      (picture) => this.clock.push({ ...picture, codec }),
    );
    for (const call of this.#waiting.splice(0)) call();
  }
}

function unknownCodec(): DecodeError {
  return new DecodeError(
    "unsupported",
    "The video has no parameter sets with start codes, or is in a codec that is not known",
  );
}
