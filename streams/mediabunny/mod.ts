/**
 * Lets [mediabunny](https://mediabunny.dev) decode video where there is no
 * WebCodecs and no canvas.
 *
 * @example A frame of an MP4 file, as RGBA
 * ```ts
 * /// <reference lib="dom" />
 * import assert from "node:assert/strict";
 * import { ALL_FORMATS, BufferSource, Input, VideoSampleSink } from "mediabunny";
 * import { registerDecoders } from "@framepipe/decoder/mediabunny";
 *
 * registerDecoders();
 * const source = new BufferSource(await Deno.readFile("fixtures/containers/open-gop.mp4"));
 * const input = new Input({ source, formats: ALL_FORMATS });
 * const sink = new VideoSampleSink((await input.getPrimaryVideoTrack())!);
 * const sample = (await sink.getSample(0.2))!;
 * const rgba = new Uint8Array(sample.allocationSize({ format: "RGBA" }));
 * await sample.copyTo(rgba, { format: "RGBA" });
 * assert.equal(rgba.length, 4 * sample.codedWidth * sample.codedHeight);
 * sample.close();
 * ```
 *
 * @module
 */
import {
  CustomVideoDecoder,
  type EncodedPacket,
  registerDecoder,
  registerVideoSampleTransformer,
  VideoSample,
} from "mediabunny";
import { checkOptions } from "../decode/option_rules.ts";
import { DECODER_RULES } from "../decode/options.ts";
import {
  type AdapterOptions,
  ChunkDecoder,
  type Output,
} from "../webcodecs/chunk_decoder.ts";
import type { VideoDecoderConfig } from "../webcodecs/config.ts";
import { registrationOf } from "../webcodecs/registrations.ts";
import { RasterResource } from "./resource.ts";
import { transform } from "./transform.ts";

export type { AdapterOptions };

let settings: AdapterOptions | undefined;

/**
 * Registers framepipe with mediabunny: as its decoder of video, and to convert
 * and transform samples. A later call only replaces the options, for decoders
 * that are made after it.
 */
export function registerDecoders(options: AdapterOptions = {}): void {
  checkOptions(options, DECODER_RULES);
  if (!settings) {
    registerDecoder(PacketDecoder);
    registerVideoSampleTransformer((sample, description) =>
      transform(sample, description, settings!.modules?.pixels)
    );
  }
  settings = { ...options };
}

/** mediabunny makes one call at a time, and waits for each. */
class PacketDecoder extends CustomVideoDecoder {
  readonly #options = settings!;
  #codec: ChunkDecoder | undefined;

  static override supports(_: string, config: { codec: string }): boolean {
    // Files often misstate their level.
    return registrationOf(config.codec)?.hasProfile(config.codec) ?? false;
  }

  async init(): Promise<void> {
    const config = this.config as VideoDecoderConfig;
    this.#codec = await ChunkDecoder.open(config, this.#options);
  }

  async decode(packet: EncodedPacket): Promise<void> {
    const { data, timestamp, duration, sideData } = packet;
    // A sink always goes on to more packets, or to a flush.
    const hasMore = (): boolean => true;
    await this.#emit(
      this.#codec?.decode(
        data,
        { timestamp, duration },
        hasMore,
        sideData.alpha,
      ),
    );
  }

  async flush(): Promise<void> {
    await this.#emit(this.#codec?.flush());
  }

  close(): void {
    this.#codec?.dispose();
    this.#codec = undefined;
  }

  async #emit(outputs: AsyncIterable<Output> | undefined): Promise<void> {
    const module = this.#options.modules?.pixels;
    try {
      for await (const output of outputs ?? []) {
        const { picture, displaySize, release, timestamp, duration } = output;
        const raster = { ...picture, module };
        const resource = new RasterResource(raster, displaySize, release);
        const init = { timestamp, duration: duration ?? 0 };
        this.onSample(new VideoSample(resource, init));
      }
    } catch (error) {
      // After a failure, mediabunny's queue of calls never reaches `close`.
      this.close();
      throw error;
    }
  }
}
