/** Names a logical stream by the start of its first packet. @module */

// deno-fmt-ignore
const SIGNATURES: readonly (readonly [start: string, name: string])[] = [
  ["\x01vorbis", "Vorbis audio"],
  ["OpusHead", "Opus audio"],
  ["Speex   ", "Speex audio"],
  ["\x7fFLAC", "FLAC audio"],
  ["fLaC", "FLAC audio"],
  ["CELT    ", "CELT audio"],
  ["PCM     ", "PCM audio"],
  ["\x01audio", "OGM audio"],
  ["OVP80", "VP8 video"],
  ["BBCD\0", "Dirac video"],
  ["\x80daala", "Daala video"],
  ["\x01video", "OGM video"],
  ["\x80kate", "Kate subtitles"],
  ["\x01text", "OGM subtitles"],
  ["CMML\0", "CMML text"],
  ["fishead\0", "a Skeleton index"],
];

/** What to call the stream in a message. */
export function describeStream(firstPacket: Uint8Array): string {
  const head = String.fromCharCode(...firstPacket.subarray(0, 8));
  return SIGNATURES.find(([start]) => head.startsWith(start))?.[1] ??
    "a stream of an unknown kind";
}
