/** The Theora video of an Ogg file. @module */
import { DecodeError } from "../../../../core/errors.ts";
import type { AllLimits } from "../../../../core/limits.ts";
import type { Packet, TrackConfig } from "../../../../core/process/packet.ts";
import {
  headerTypeOf,
  IDENTIFICATION_HEADER,
  isFramePacket,
  isKeyFrame,
  laceHeaders,
  SETUP_HEADER,
} from "../../../../core/theora/identification.ts";
import type { Presentation } from "../../../frame/presentation.ts";
import type { ByteSource } from "../../sources/source.ts";
import { type Track, WHOLE_TRACK } from "../../track.ts";
import type { TrackContext } from "../../container.ts";
import { findEnd } from "./end.ts";
import { OggReader } from "./reader.ts";

/** See `openTrack`. */
export async function openOggTrack(
  source: ByteSource,
  { limits }: TrackContext,
): Promise<Track> {
  const track = new OggTrack(source, limits);
  try {
    await track.open();
    return track;
  } catch (error) {
    source.close();
    throw error;
  }
}

class OggTrack implements Track {
  readonly format = "ogg";
  config: TrackConfig = { codec: "theora" };
  readonly edits = [WHOLE_TRACK];
  readonly presentation: Presentation = {
    rotation: 0,
    flip: false,
    pixelAspectRatio: undefined,
  };
  start = 0;
  readonly #reader: OggReader;
  readonly #source: ByteSource;
  /** Gives when the last frame ends. */
  #findEnd: (() => Promise<number | undefined>) | undefined;
  readonly #limits: AllLimits;
  #first: Packet | undefined;
  /** The identification header of the current link. */
  #identification: Uint8Array = new Uint8Array();
  #time = 0;

  constructor(source: ByteSource, limits: AllLimits) {
    this.#source = source;
    this.#limits = limits;
    this.#reader = new OggReader(source, limits);
  }

  /** Reads up to the first frame. */
  async open(): Promise<void> {
    const seekable = this.#source.size !== undefined;
    const first = this.#first = await this.next();
    if (!first) {
      throw this.#reader.takeDamage() ??
        new DecodeError(
          "truncated",
          "The Ogg file ends before its first frame",
        );
    }
    this.start = first.timestamp;
    const link = {
      serial: this.#reader.serial,
      identification: this.#identification,
    };
    if (seekable) {
      this.#findEnd = () => findEnd(this.#source, link, this.#limits);
    }
  }

  async next(): Promise<Packet | undefined> {
    const first = this.#first;
    this.#first = undefined;
    if (first) return first;
    for (let packet; (packet = await this.#reader.next());) {
      const data = packet.data.slice();
      const type = headerTypeOf(data);
      if (type === IDENTIFICATION_HEADER) {
        this.#identification = data;
        this.config = { codec: "theora" };
      } else if (type === SETUP_HEADER) {
        const description = laceHeaders(this.#identification, data);
        this.config = { codec: "theora", description };
      }
      if (!isFramePacket(data)) continue;
      return {
        timestamp: this.#time = packet.timestamp ?? this.#time,
        config: this.config,
        data,
        key: isKeyFrame(data),
        loss: this.#reader.takeLoss(),
      };
    }
  }

  truncation(): Promise<DecodeError | undefined> {
    return Promise.resolve(this.#reader.takeDamage());
  }

  snap(time: number): number {
    return time;
  }

  async duration(): Promise<number | undefined> {
    const end = await this.#findEnd?.();
    return end !== undefined && end > this.start ? end - this.start : undefined;
  }

  /** The identification header has the exact rate. */
  packetRate(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  close(): void {
    this.#source.close();
  }
}
