/** An RTP or RTSP session as the source of a command. @module */
import {
  probe,
  type StreamInfo,
  type TrackInfo,
  type VideoSource,
} from "../mod.ts";
import type { AccessUnit } from "../streams/rtp/mod.ts";
import { IoError } from "./failure.ts";
import type { ReadPacket } from "./rtp.ts";
import type { Source } from "./source.ts";
import type { FileInfo } from "./system.ts";

/** What is known of a session besides its units. */
interface Details {
  readonly file?: FileInfo;
  /** The tracks that the sender offers. */
  readonly tracks: () => Promise<readonly TrackInfo[]>;
}

export class LiveSource implements Source {
  /** The SDP file that describes the session. */
  readonly file: FileInfo | undefined;
  /** It has sound too if the command has asked for that, which only `record` does. */
  readonly units: ReadableStream<AccessUnit>;
  /** The first key unit, or until one comes the latest unit. */
  #sample: AccessUnit | undefined;
  readonly #tracks: Details["tracks"];

  constructor(title: string, read: ReadPacket, { file, tracks }: Details) {
    this.file = file;
    this.#tracks = tracks;
    this.units = new ReadableStream({
      pull: async (controller): Promise<void> => {
        const unit = await read().catch((error) => {
          throw new IoError(`read ${title}`, error);
        }) as AccessUnit | undefined;
        if (!unit) return controller.close();
        if (!this.#sample?.key) this.#sample = unit;
        controller.enqueue(unit);
      },
    }, { highWaterMark: 0 });
  }

  /** The bytes of the units. */
  open(): VideoSource {
    const reader = this.units.getReader();
    return new ReadableStream({
      async pull(controller): Promise<void> {
        const { value } = await reader.read();
        if (value) controller.enqueue(value.data);
        else controller.close();
      },
    }, { highWaterMark: 0 });
  }

  /** Describes it. Unless the video is being decoded, this reads up to its headers. */
  async probe(): Promise<StreamInfo> {
    const info = await this.#probeVideo();
    const sound = (await this.#tracks()).filter(({ type }) => type === "audio");
    return { ...info, tracks: [...info.tracks!, ...sound] };
  }

  async #probeVideo(): Promise<StreamInfo> {
    // The codec is named, as the units of some codecs make no stream to recognise.
    const describe = (): Promise<StreamInfo> =>
      probe(this.#sample?.data ?? new Uint8Array(), {
        codec: this.#sample?.codec,
      });
    const reader = this.units.locked ? undefined : this.units.getReader();
    while (reader && !(await reader.read()).done && !this.#sample!.key) {
      // Some senders never send a key frame, but repeat their headers.
      const info = await describe().catch(() => undefined);
      if (info) return info;
    }
    return await describe();
  }
}
