/** The `probe` command. @module */
import type { RtpStreamInfo, TrackInfo, VideoInfo } from "../mod.ts";
import { parseArguments } from "./arguments.ts";
import { Input } from "./input.ts";
import { RTP_FLAGS } from "./rtp.ts";
import { print } from "./terminal.ts";

function describe(info: Partial<VideoInfo>): string {
  const { primaries, transfer, matrix, fullRange } = info.colorSpace ?? {};
  const rows = {
    codec: info.codecString
      ? `${info.codec} (${info.codecString})`
      : info.codec ?? "none",
    profile: info.profile,
    level: info.level,
    width: info.width,
    height: info.height,
    "shown as": info.displayWidth &&
      `${info.displayWidth}x${info.displayHeight}`,
    format: info.format,
    interlaced: info.interlaced === undefined
      ? null
      : info.interlaced
      ? "yes"
      : "no",
    primaries,
    transfer,
    matrix,
    range: typeof fullRange !== "boolean"
      ? null
      : fullRange
      ? "full"
      : "limited",
    "frame rate": info.frameRate && Number(info.frameRate.toFixed(3)),
    ...info.container && {
      container: info.container,
      duration: info.duration && `${info.duration.toFixed(3)} s`,
    },
    ...info.rotation !== undefined && {
      rotation: `${info.rotation}${info.flip ? ", then mirrored" : ""}`,
    },
    memory: info.memory && `${(info.memory / 1e6).toFixed(1)} MB`,
  };
  return Object.entries(rows)
    .map(([name, value]) => `${name}:`.padEnd(12) + (value ?? "unknown"))
    .concat((info.tracks ?? []).map(describeTrack))
    .concat((info.rtp ?? []).map(describeRtp))
    .join("\n");
}

function describeTrack(
  { type, codec, width, height, sampleRate, channels }: TrackInfo,
): string {
  return "track:".padEnd(12) + [
    type,
    codec,
    width && `${width}x${height}`,
    sampleRate && `${sampleRate} Hz`,
    channels && `${channels} ${channels === 1 ? "channel" : "channels"}`,
  ].filter(Boolean).join(", ");
}

function describeRtp(stream: RtpStreamInfo): string {
  const { ssrc, packets, lost } = stream;
  return "rtp stream:".padEnd(12) + [
    `ssrc ${ssrc} (0x${ssrc.toString(16).padStart(8, "0")})`,
    `payload type ${stream.payloadType}`,
    stream.codec ?? "not known as video",
    `${stream.source} > ${stream.destination}`,
    `${packets} packets`,
    `${lost} lost (${(100 * lost / (packets + lost)).toFixed(1)}%)`,
    stream.bitRate !== null && `${Math.round(stream.bitRate / 1000)} kbit/s`,
    stream.jitter !== null && `jitter ${stream.jitter.toFixed(1)} ms`,
    stream.keyFrameInterval !== null &&
    `a key frame every ${stream.keyFrameInterval.toFixed(2)} s`,
  ].filter(Boolean).join(", ");
}

/** Prints what the input's headers say. */
export async function probeCommand(args: string[]): Promise<void> {
  const { input, flags } = await parseArguments(args, {
    ...RTP_FLAGS,
    json: { type: "boolean" },
  });
  const show = (info: Partial<VideoInfo>): void =>
    print(flags.json ? JSON.stringify(info, null, 2) : describe(info));
  show(
    await (await Input.open(input, flags)).probe().catch((error) => {
      // A container says much even about video that is not decoded.
      if (error?.info) show(error.info);
      throw error;
    }),
  );
}
