/**
 * `deno task verify rtp-peer`: the packets of GStreamer's payloaders must give the
 * fixtures' frames, and its `rtph264depay` must understand the model sender.
 * Packets go through pipes, so none is lost and no clock plays a part.
 *
 * @module
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { probe } from "../../../mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { uint16 } from "../../../core/rtp/packet.ts";
import { bigEndian, concat } from "../../harness/bytes.ts";
import { jpegPartsOf } from "./jpeg_sender.ts";
import {
  aggregate,
  draftsOf,
  isSlice,
  type Picture,
  picturesOf,
  plainPayloads,
  write,
} from "./sender.ts";
import { md5sOf, play } from "./test_support.ts";

const CLIPS = [
  "baseline-slices-crop.264",
  "cabac-pyramid-weights-matrices.264",
  "mbaff-cabac.264",
];
const SETTINGS = [
  "mtu=1400",
  "mtu=64 config-interval=-1 seqnum-offset=65500 timestamp-offset=4294960000",
  "mtu=1200 config-interval=-1 aggregate-mode=zero-latency pt=127",
  "mtu=9000 aggregate-mode=max-stap",
];
/** flvdemux does not say that its buffers are whole pictures. */
const FROM_FLV = "flvdemux ! capssetter caps=video/x-h264,alignment=au";
const RTP_CAPS =
  "application/x-rtp-stream,media=video,encoding-name=H264,clock-rate=90000";

/** Runs a pipeline from standard input to standard output. */
async function launch(
  pipeline: string,
  input: Uint8Array,
): Promise<Uint8Array> {
  const child = new Deno.Command("gst-launch-1.0", {
    args: [
      "-q",
      "--no-fault",
      ...`fdsrc ! ${pipeline} ! fdsink sync=false`.split(" "),
    ],
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const [{ success, stdout }] = await Promise.all([
    child.output(),
    ReadableStream.from([input]).pipeTo(child.stdin),
  ]);
  assert.ok(success, `GStreamer failed: ${pipeline}`);
  return stdout;
}

/** FLV is the simplest way to give GStreamer pictures with times. */
function flvOf(tags: [milliseconds: number, body: Uint8Array][]): Uint8Array {
  return concat(
    [0x46, 0x4c, 0x56, 1, 1, 0, 0, 0, 9, 0, 0, 0, 0],
    ...tags.map(([milliseconds, body]) =>
      concat(
        [9, ...bigEndian(body.length, 3), ...bigEndian(milliseconds, 3)],
        [0, 0, 0, 0],
        body,
        bigEndian(11 + body.length, 4),
      )
    ),
  );
}

function toFlv(pictures: Picture[]): Uint8Array {
  const sized = (nal: Uint8Array, bytes: number): Uint8Array =>
    concat(bigEndian(nal.length, bytes), nal);
  const [sps, pps] = pictures[0];
  const avcC = concat(
    [1],
    sps.subarray(1, 4),
    [0xff, 0xe1],
    sized(sps, 2),
    [1],
    sized(pps, 2),
  );
  return flvOf([
    [0, concat([0x17, 0, 0, 0, 0], avcC)],
    ...pictures.map((picture, i): [number, Uint8Array] => {
      const key = (picture.find(isSlice)![0] & 31) === 5;
      const units = picture.filter((nal) => (nal[0] & 31) < 7).map((nal) =>
        sized(nal, 4)
      );
      return [40 * i, concat([key ? 0x17 : 0x27, 1, 0, 0, 0], ...units)];
    }),
  ]);
}

/** Undoes the framing of RFC 4571. */
function unframe(bytes: Uint8Array): Uint8Array[] {
  const packets: Uint8Array[] = [];
  for (let at = 0; at < bytes.length;) {
    packets.push(bytes.subarray(at + 2, at += 2 + uint16(bytes, at)));
  }
  return packets;
}

for (const name of CLIPS) {
  const expected = await md5sOf(fixture(name));
  const pictures = picturesOf(fixture(name));
  const sets = pictures[0].slice(0, 2).map((nal) =>
    btoa(String.fromCharCode(...nal))
  );
  const parameters = { "sprop-parameter-sets": sets.join() };
  const tracks = [{ codec: "h264", payloadType: 96, parameters }];
  for (const settings of SETTINGS) {
    const pipeline = `${FROM_FLV} ! rtph264pay ${settings} ! rtpstreampay`;
    const packets = unframe(await launch(pipeline, toFlv(pictures)));
    // Without config-interval, the parameter sets are for the SDP alone.
    const options = settings.includes("config-interval") ? {} : { tracks };
    const { md5s, frames, events, error } = await play(packets, options);
    assert.ifError(error);
    assert.deepEqual([md5s, events], [expected, []], `${name}, ${settings}`);
    assert.deepEqual(
      frames.map((frame) => frame.timestamp).sort((a, b) => a - b),
      expected.map((_, i) => 40_000 * i),
    );
    console.log(`pass ${name}: ${packets.length} packets of ${settings}`);
  }

  const drafts = draftsOf(
    pictures,
    (picture, i) => i % 2 ? [aggregate(picture)] : plainPayloads(picture, 100),
  ).map((draft, i) => ({
    ...draft,
    csrcs: i % 3,
    extensionWords: i % 2,
    padding: i % 5,
  }));
  const stream = await launch(
    `${RTP_CAPS} ! rtpstreamdepay ! rtph264depay ! video/x-h264,stream-format=byte-stream`,
    concat(...drafts.map(write).flatMap((p) => [bigEndian(p.length, 2), p])),
  );
  assert.deepEqual(await md5sOf(stream), expected, `${name}, model sender`);
  console.log(`pass ${name}: rtph264depay reads the model sender`);
}

/** Sends a bare JPEG or H.263 stream through each payloader, without an SDP. */
async function checkPayloaders(
  name: string,
  caps: string,
  payloaders: string[],
): Promise<void> {
  const expected = await md5sOf(fixture(name));
  const start = caps.includes("jpeg") ? /(?=\xff\xd8)/ : /(?=\0\0[\x80-\x83])/;
  // flvdemux takes any bytes for Sorenson's, and they get their own caps after it.
  const flv = flvOf(
    Buffer.from(fixture(name)).toString("latin1").split(start).map((
      text,
      i,
    ) => [
      40 * i,
      concat([0x12], Buffer.from(text, "latin1")),
    ]),
  );
  for (const payloader of payloaders) {
    const packets = unframe(
      await launch(
        `flvdemux ! capssetter join=false replace=true caps=${caps} ! ${payloader} ! rtpstreampay`,
        flv,
      ),
    );
    const { md5s, frames, events, error } = await play(packets);
    assert.ifError(error);
    assert.deepEqual([md5s, events], [expected, []], `${name}, ${payloader}`);
    assert.deepEqual(
      frames.map((frame) => frame.timestamp),
      expected.map((_, i) => 40_000 * i),
    );
    console.log(`pass ${name}: ${packets.length} packets of ${payloader}`);
  }
}

for (const name of ["containers/bare.mjpeg", "containers/restarts.mjpeg"]) {
  const [{ width, height }] = jpegPartsOf(fixture(name));
  await checkPayloaders(name, `image/jpeg,width=${width},height=${height}`, [
    "rtpjpegpay",
    "rtpjpegpay mtu=200 seqnum-offset=65530",
  ]);
}
const H263_CAPS = "video/x-h263,variant=itu,h263version=h263";
const RFC_4629 = [
  "rtph263ppay",
  "rtph263ppay mtu=40",
  "rtph263ppay mtu=200 fragmentation-mode=sync",
];
await checkPayloaders("h263/annexes-d-i-j-k-s-t.h263", H263_CAPS, RFC_4629);
for (const name of ["containers/bare.h263", "h263/baseline-gobs-dquant.h263"]) {
  const { width, height } = await probe(fixture(name));
  await checkPayloaders(name, `${H263_CAPS},width=${width},height=${height}`, [
    // Its mode B is left out, as that crashes GStreamer 1.22 on some streams.
    "rtph263pay modea-only=true",
    "rtph263pay mtu=300 modea-only=true",
    ...RFC_4629,
  ]);
}
