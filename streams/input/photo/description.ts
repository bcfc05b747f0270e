/** What a photo is, by its container and the headers of its tiles. @module */
import {
  type ColorSpace,
  colorSpaceOf,
  UNSPECIFIED,
} from "../../../core/color_space.ts";
import { DecodeError } from "../../../core/errors.ts";
import type { FrameFormat } from "../../../core/picture.ts";
import type { Packet, TrackConfig } from "../../../core/process/packet.ts";
import type { StreamInfo } from "../../../core/process/stream_info.ts";
import type { Size } from "../../../hw/host/pixels/job.ts";
import { type Presentation, presentedColor } from "../../frame/presentation.ts";
import { unsupportedCodec } from "../codec_names.ts";
import type { Photo, TrackContext } from "../container.ts";
import { DamageLog } from "../damage_log.ts";
import { probePackets } from "../probe_packets.ts";
import { canvasBytes } from "./canvas.ts";

/** Encoders pad a picture to a whole block, and leave the cropping to the container. */
const MAX_PADDING = 63;
/** The matrix of a photo that names none, whatever its size (ISO/IEC 23000-22, 7.3.6.4). */
const BT_601 = 6;

/** One pass over the tiles. A packet's timestamp is its tile's number. */
export class Tiles {
  readonly damage = new DamageLog("photo");
  config: TrackConfig;
  readonly next: () => Promise<Packet | undefined>;

  constructor(photo: Photo, context: TrackContext) {
    const { codec } = photo;
    if (!codec) throw unsupportedCodec(photo.id);
    this.config = { codec };
    const demuxer = photo.demux({ ...context, damage: this.damage });
    this.next = async () => {
      const sample = await demuxer.next();
      if (!sample) return undefined;
      const { data, timestamp, description } = sample;
      if (description !== this.config.description) {
        this.config = { codec, description };
      }
      return { config: this.config, data, timestamp: timestamp!, key: true };
    };
  }

  /** Why tiles are missing, if the file ends too soon. */
  get truncation(): DecodeError | undefined {
    if (!this.damage.cut) return undefined;
    return new DecodeError("truncated", "The photo is cut short");
  }
}

/** Whether a decoded picture is a tile of the size that the container states. */
export function isTile(picture: Size, tile: Size): boolean {
  return [picture.width - tile.width, picture.height - tile.height]
    .every((padding) => padding >= 0 && padding <= MAX_PADDING);
}

/** The headers of the tiles, with the size and the colours of the photo. */
export async function describePhoto(
  photo: Photo,
  context: TrackContext,
): Promise<StreamInfo> {
  const tiles = new Tiles(photo, context);
  const info = await probePackets(tiles, context.limits).catch((error) => {
    throw error instanceof DecodeError && tiles.truncation || error;
  });
  // A single picture knows its size better than the container does.
  const { width, height } =
    photo.tileCount > 1 || photo.tileGeometry || isTile(info, photo.tile)
      ? photo
      : info;
  const format = info.format as FrameFormat;
  return {
    ...info,
    width,
    height,
    frameRate: null,
    colorSpace: colorOfPhoto(info.colorSpace, photo.presentation).colorSpace,
    memory: info.memory + canvasBytes({ format, width, height, downscale: 1 }),
  };
}

/** Unlike a video's, the colours that a photo's container states override the stream's. */
export function colorOfPhoto(
  own: ColorSpace,
  presentation: Presentation,
  ownMatrix: number = UNSPECIFIED,
): { colorSpace: ColorSpace; matrixCoefficients?: number } {
  const colorSpace = presentedColor(own, presentation, true);
  const stated = presentation.colorCodes?.matrix ?? UNSPECIFIED;
  if (stated === UNSPECIFIED && own.matrix) return { colorSpace };
  const code = [stated, ownMatrix].find((code) => code !== UNSPECIFIED) ??
    BT_601;
  const { matrix } = colorSpaceOf(UNSPECIFIED, UNSPECIFIED, code, null);
  return { colorSpace: { ...colorSpace, matrix }, matrixCoefficients: code };
}
