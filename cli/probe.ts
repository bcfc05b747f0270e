/** The `probe` command. @module */
import type { RtpStreamInfo, StreamInfo } from "../mod.ts";
import { parseArguments } from "./arguments.ts";
import { Input } from "./input.ts";
import { RTP_FLAGS } from "./rtp.ts";
import { print } from "./terminal.ts";

function describe(info: StreamInfo): string {
  const { primaries, transfer, matrix, fullRange } = info.colorSpace;
  const rows = {
    codec: `${info.codec} (${info.codecString})`,
    profile: info.profile,
    level: info.level,
    width: info.width,
    height: info.height,
    format: info.format,
    interlaced: info.interlaced ? "yes" : "no",
    primaries,
    transfer,
    matrix,
    range: fullRange === null ? null : fullRange ? "full" : "limited",
    "frame rate": info.frameRate && Number(info.frameRate.toFixed(3)),
    ...info.container && {
      container: info.container,
      duration: info.duration && `${info.duration.toFixed(3)} s`,
    },
    ...info.rotation !== undefined && {
      rotation: `${info.rotation}${info.flip ? ", then mirrored" : ""}`,
    },
    memory: `${(info.memory / 1e6).toFixed(1)} MB`,
  };
  return Object.entries(rows)
    .map(([name, value]) => `${name}:`.padEnd(12) + (value ?? "unknown"))
    .concat((info.rtp ?? []).map(describeRtp))
    .join("\n");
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
  ].join(", ");
}

/** Prints what the input's headers say. */
export async function probeCommand(args: string[]): Promise<void> {
  const { input, flags } = await parseArguments(args, {
    ...RTP_FLAGS,
    json: { type: "boolean" },
  });
  const info = await (await Input.open(input, flags)).probe();
  print(flags.json ? JSON.stringify(info, null, 2) : describe(info));
}
