/** The frames of an Ogg file. @module */
import type { DecodeError } from "../../../../core/errors.ts";
import { OggFramer } from "../../../../core/ogg/framer.ts";
import { theoraInOgg } from "../../../../core/theora/ogg_mapping.ts";
import { vp8InOgg } from "../../../../core/ogg/vp8_mapping.ts";
import type { ByteReader } from "../../byte_reader.ts";
import type { DemuxContext, Demuxer, Sample } from "../../container.ts";

export const NAME = "Ogg file";
/** The table of the codecs that Ogg can hold. */
export const MAPPINGS = { Theora: theoraInOgg, VP8: vp8InOgg };
const PIECE_BYTES = 64 * 1024;

/** Hands the next bytes to `sink`, or else tells it of the end and gives false. */
export async function readPiece(
  reader: ByteReader,
  sink: { push(bytes: Uint8Array): void; end(): void },
): Promise<boolean> {
  await reader.peek(1);
  const piece = reader.held.subarray(0, PIECE_BYTES);
  reader.position += piece.length;
  if (piece.length > 0) sink.push(piece);
  else sink.end();
  return piece.length > 0;
}

export class OggDemuxer implements Demuxer {
  readonly framer: OggFramer;
  #video: OggFramer["mapped"];
  readonly #reader: ByteReader;
  #description: Uint8Array | undefined;
  #ended = false;
  /** Damage since the last frame. Unless a page is missing, it cost none. */
  #harmless: DecodeError | undefined;

  constructor(reader: ByteReader, { limits, damage }: DemuxContext) {
    this.#reader = reader;
    this.framer = new OggFramer(
      MAPPINGS,
      limits.maxUnitBytes,
      (error, harmless) => {
        if (harmless) this.#harmless ??= error;
        else damage.add(error);
      },
    );
  }

  async next(): Promise<Sample | undefined> {
    const reader = this.#reader;
    for (;;) {
      const packet = this.framer.next();
      if (!packet && this.#ended) break;
      if (!packet) {
        this.#ended = !await readPiece(reader, this.framer);
        continue;
      }
      const data = new Uint8Array(packet.data);
      const video = this.framer.mapped!;
      if (video !== this.#video) this.#description = undefined;
      this.#video = video;
      this.#description = video.describe?.(data) ?? this.#description;
      await reader.pace();
      if (!video.isFrame(data)) continue;
      reader.noteFrame();
      this.#harmless = undefined;
      const { timestamp } = packet, { codec } = video;
      const description = this.#description;
      return { data, timestamp, key: video.isKey(data), codec, description };
    }
    // Damage after the last frame may have been more frames.
    if (this.#harmless) {
      reader.damage.take();
      reader.damage.add(this.#harmless);
    }
    return this.#harmless = undefined;
  }
}
