/** From the packets of a video to the samples of MP4. @module */
import { CODECS } from "../../core/codecs.ts";
import { DecodeError } from "../../core/errors.ts";
import type { NalSyntax, NalUnit } from "../../core/h26x/nal.ts";
import { parseDescription, unitsOf } from "../../core/h26x/packet_reader.ts";
import type { Packet, TrackConfig } from "../../core/process/packet.ts";
import type { StreamInfo } from "../../core/process/stream_info.ts";
import { joined } from "../input/containers/joined.ts";
import { probePackets } from "../input/probe_packets.ts";
import { VIDEO_FORMATS, type VideoFormat } from "./formats.ts";

const START_CODE = Uint8Array.of(0, 0, 0, 1);

export class VideoTrack {
  readonly format: VideoFormat;
  readonly info: StreamInfo;
  /** The first picture, as `headerOf` takes it. */
  readonly key: Uint8Array;
  readonly #syntax: NalSyntax<NalUnit> | undefined;
  #config: TrackConfig;
  #lengthSize = 0;
  /** Once the description has changed, its parameter sets go before each key frame. */
  #sets: Uint8Array[] = [];

  /** @throws {DecodeError} If MP4 has no place for the codec, or `first` lacks its headers. */
  static async open(first: Packet): Promise<VideoTrack> {
    const { config } = first;
    const format = VIDEO_FORMATS[config.codec];
    if (!format) {
      throw new DecodeError(
        "unsupported",
        `Cannot record ${
          CODECS[config.codec].title
        } video, as MP4 has no place for it`,
      );
    }
    const packets = [first];
    const info = await probePackets({
      config,
      next: () => Promise.resolve(packets.pop()),
    }, {});
    return new VideoTrack(first, format, info, await format.loadSyntax?.());
  }

  private constructor(
    first: Packet,
    format: VideoFormat,
    info: StreamInfo,
    syntax?: NalSyntax<NalUnit>,
  ) {
    this.format = format;
    this.info = info;
    this.#syntax = syntax;
    this.#config = first.config;
    this.key = syntax
      ? joined(
        [...this.#describe(), ...unitsOf(first.data, this.#lengthSize)].flatMap(
          (unit) => [START_CODE, unit],
        ),
      )
      : first.data;
  }

  /** @throws {DecodeError} If the codec has changed. */
  sampleOf({ config, data, key }: Packet): Uint8Array {
    const [before, now] = [this.#config, config].map(({ codec }) =>
      CODECS[codec].title
    );
    if (before !== now) {
      throw new DecodeError(
        "unsupported",
        `Cannot record video that changes from ${before} to ${now} in one file`,
      );
    }
    if (!this.#syntax) return this.format.trim?.(data) ?? data;
    const changed = config.description !== this.#config.description;
    this.#config = config;
    if (changed) this.#sets = this.#describe();
    const units = [
      ...key || changed ? this.#sets : [],
      ...unitsOf(data, this.#lengthSize),
    ];
    return joined(
      units.filter(({ length }) => length > 0).flatMap((unit) => {
        const { length } = unit;
        return [
          Uint8Array.of(length >> 24, length >> 16, length >> 8, length),
          unit,
        ];
      }),
    );
  }

  /** Whether a picture that is shown before the first can be decoded. */
  canLead({ data }: Packet): boolean {
    return this.format.leadsAlone?.([...unitsOf(this.key, 0)], [
      ...unitsOf(data, this.#lengthSize),
    ]) ?? false;
  }

  /** Takes the length size of the description, and gives its parameter sets. */
  #describe(): Uint8Array[] {
    const { description } = this.#config;
    const record = description && parseDescription(this.#syntax!, description);
    this.#lengthSize = record?.lengthSize ?? 0;
    return record?.parameterSets.map(({ data }) => data) ?? [];
  }
}
