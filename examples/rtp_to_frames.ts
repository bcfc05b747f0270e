/**
 * From RTP packets to frames. Here the packets come from a capture; those of a
 * socket or a WebSocket go the same way.
 *
 * `deno run --allow-read examples/rtp_to_frames.ts [CAPTURE]`
 *
 * @module
 */
import { CaptureStream, RtpDecodeStream } from "../streams/rtp/mod.ts";

const path = Deno.args[0] ??
  new URL("../fixtures/camera.pcap", import.meta.url);
const packets = (await Deno.open(path)).readable.pipeThrough(
  new CaptureStream(),
);

const decoder = new RtpDecodeStream({ maxDelay: Infinity });
for await (const frame of packets.pipeThrough(decoder)) {
  const sent = decoder.receiver.wallClock(frame.timestamp);
  const time = sent ? new Date(sent).toISOString() : frame.timestamp;
  console.log(`${time} ${frame.type} ${frame.width}x${frame.height}`);
  frame.close();
}
const { packets: count, lost } = decoder.receiver.stats;
console.log(`${count} packets, ${lost} lost`);
