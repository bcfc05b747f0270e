/** Names a logical stream by the start of its first packet. @module */

type Kind = "video" | "audio" | "subtitle" | "other";

// deno-fmt-ignore
const SIGNATURES: readonly (readonly [start: string, name: string, kind: Kind])[] = [
  ["\x01vorbis", "Vorbis audio", "audio"],
  ["OpusHead", "Opus audio", "audio"],
  ["Speex   ", "Speex audio", "audio"],
  ["\x7fFLAC", "FLAC audio", "audio"],
  ["fLaC", "FLAC audio", "audio"],
  ["CELT    ", "CELT audio", "audio"],
  ["PCM     ", "PCM audio", "audio"],
  ["\x01audio", "OGM audio", "audio"],
  ["OVP80", "VP8 video", "video"],
  ["BBCD\0", "Dirac video", "video"],
  ["\x80daala", "Daala video", "video"],
  ["\x01video", "OGM video", "video"],
  ["\x80kate", "Kate subtitles", "subtitle"],
  ["\x01text", "OGM subtitles", "subtitle"],
  ["CMML\0", "CMML text", "subtitle"],
  ["fishead\0", "Skeleton data", "other"],
];

function rowOf(firstPacket: Uint8Array): typeof SIGNATURES[number] | undefined {
  const head = String.fromCharCode(...firstPacket.subarray(0, 8));
  return SIGNATURES.find(([start]) => head.startsWith(start));
}

/** What to call the stream in a message. */
export function describeStream(firstPacket: Uint8Array): string {
  return rowOf(firstPacket)?.[1] ?? "a stream of an unknown kind";
}

/** What to call it in a list of tracks. */
export function identifyStream(
  firstPacket: Uint8Array,
): { type: Kind; codec: string } {
  const [, name = "unknown", type = "other"] = rowOf(firstPacket) ?? [];
  return { type, codec: name.split(" ")[0].toLowerCase() };
}
