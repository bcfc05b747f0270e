/**
 * What a code block of the manual may use without declaring it.
 *
 * @module
 */
import { DecodeStream, type Frame, H264Decoder } from "../../mod.ts";
import {
  CaptureStream,
  parseSdp,
  type SdpTrack,
} from "../../streams/rtp/mod.ts";

const FIXTURES = new URL("../../fixtures/", import.meta.url);

function open(name: string): ReadableStream<Uint8Array> {
  const bytes = Deno.readFileSync(new URL(name, FIXTURES));
  return ReadableStream.from([bytes]);
}

export const url: URL = new URL("metadata.264", FIXTURES);
export const bytes: Uint8Array = Deno.readFileSync(url);
export const file: Uint8Array = bytes;
export const body: ReadableStream<Uint8Array> = open("metadata.264");
export const timestamp = 0;

export const decoder: H264Decoder = await H264Decoder.create();
decoder.push(bytes);

export const [frame]: Frame[] = await Array.fromAsync(
  open("metadata.264").pipeThrough(new DecodeStream()),
);

export const sdp = "v=0\nm=video 5004 RTP/AVP 96\na=rtpmap:96 H264/90000\n";
export const tracks: readonly SdpTrack[] = parseSdp(sdp).tracks;
export const packets: ReadableStream<Uint8Array> = open("camera.pcap")
  .pipeThrough(new CaptureStream());
export const socket = {
  send(_packet: Uint8Array): void {},
  on(_event: "message", _listener: (packet: Uint8Array) => void): void {},
};

export function show(frame: Frame): void {
  frame.close();
}

export function isLate(_frame: Frame): boolean {
  return true;
}

export function askTheSender(): void {}
