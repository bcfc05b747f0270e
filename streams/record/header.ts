/** The `ftyp` and `moov` boxes of a recording, which mediabunny writes. @module */
import {
  BufferTarget,
  EncodedAudioPacketSource,
  EncodedPacket,
  EncodedVideoPacketSource,
  MovOutputFormat,
  Mp4OutputFormat,
  Output,
} from "mediabunny";
import type { AudioConfig } from "../../core/audio.ts";
import { DecodeError } from "../../core/errors.ts";
import type { StreamInfo } from "../../core/process/stream_info.ts";
import { joined } from "../input/containers/joined.ts";
import type { VideoFormat } from "./formats.ts";
import { VIDEO_SCALE } from "./fragment.ts";

const STAND_IN = "apcn";
/** What mediabunny calls each, and its codec string. */
const AUDIO_NAMES = {
  aac: ["aac", "mp4a.40.2"],
  opus: ["opus", "opus"],
  pcm_alaw: ["alaw", "alaw"],
  pcm_mulaw: ["ulaw", "ulaw"],
} as const;

/** The video is track 1, and the sound track 2. In `key`, NAL units have start codes. */
export async function headerOf(
  format: VideoFormat,
  info: StreamInfo,
  key: Uint8Array,
  sound: AudioConfig | undefined,
): Promise<Uint8Array<ArrayBuffer>> {
  const boxes: Uint8Array[] = [];
  const keep = (box: Uint8Array): void => void boxes.push(box.slice());
  const options = {
    fastStart: "fragmented",
    onFtyp: keep,
    onMoov: keep,
  } as const;
  const [name, codec] = sound ? AUDIO_NAMES[sound.codec] : [];
  // Only QuickTime's dialect has sample entries for G.711.
  const mp4 = new Mp4OutputFormat(options);
  const output = new Output({
    format: !name || mp4.getSupportedCodecs().includes(name)
      ? mp4
      : new MovOutputFormat(options),
    target: new BufferTarget(),
  });
  const video = new EncodedVideoPacketSource(format.name);
  const audio = name && new EncodedAudioPacketSource(name);
  const { width, height, rotation, flip } = info;
  // The frame rate becomes the track's timescale.
  output.addVideoTrack(video, { frameRate: VIDEO_SCALE, rotation, flip });
  if (audio) output.addAudioTrack(audio);
  const [across, down] = info.pixelAspectRatio ?? [1, 1];
  try {
    await output.start();
    await video.add(new EncodedPacket(key, "key", 0, 0), {
      decoderConfig: {
        codec: format.entry ? STAND_IN : info.codecString,
        description: format.record?.(key, info),
        codedWidth: width,
        codedHeight: height,
        displayAspectWidth: width * across,
        displayAspectHeight: height * down,
        colorSpace: knownColors(info.colorSpace),
      },
    });
    if (audio) {
      const { sampleRate, channels: numberOfChannels, description } = sound!;
      // The header needs a packet, but nothing that is in it.
      await audio.add(
        new EncodedPacket(new Uint8Array(numberOfChannels), "key", 0, 0),
        {
          decoderConfig: {
            codec: codec!,
            sampleRate,
            numberOfChannels,
            description,
          },
        },
      );
    }
    await output.finalize();
  } catch (error) {
    throw new DecodeError(
      "invalid",
      `Cannot describe the tracks in MP4: ${(error as Error).message}`,
    );
  }
  if (format.entry) {
    const moov = boxes[1];
    const text = String.fromCharCode(...moov);
    moov.set(
      new TextEncoder().encode(format.entry),
      text.indexOf(STAND_IN, text.indexOf("stsd")),
    );
  }
  return joined(boxes) as Uint8Array<ArrayBuffer>;
}

/** mediabunny refuses the names that it has no code for. The stream itself still has them. */
function knownColors(
  { primaries, transfer, matrix, fullRange }: StreamInfo["colorSpace"],
): object | undefined {
  const isKnown = [primaries, transfer, matrix].every((name) =>
    /^(bt709|bt470bg|smpte170m|bt2020(-ncl)?|pq|hlg)$/.test(`${name}`)
  );
  return isKnown && transfer !== "bt470bg" as string
    ? { primaries, transfer, matrix, fullRange: !!fullRange }
    : undefined;
}
