import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import fixtures from "../fixtures/fixtures.json" with { type: "json" };
import { fixture } from "../streams/test_support.ts";
import { runScript, spawnScript } from "../verify/harness/programs.ts";
import { captureOf } from "../verify/features/rtp/capture_writer.ts";
import { draftsOf, isSlice, write } from "../verify/features/rtp/sender.ts";
import { PICTURES } from "../verify/features/rtp/test_support.ts";

const { md5, frames } = fixtures.find(({ file }) =>
  file.startsWith("baseline")
);
const SETS = PICTURES[0].slice(0, 2).map((nal) =>
  btoa(String.fromCharCode(...nal))
);
const BARE = draftsOf(
  PICTURES.map((picture) => picture.filter(isSlice)),
  (p) => p,
)
  .map(write);
const sdp = (port) =>
  `\ufeffv=0\nc=IN IP4 127.0.0.1\nm=video ${port} RTP/AVP 96\na=rtpmap:96 H264/90000\n` +
  `a=fmtp:96 sprop-parameter-sets=${SETS}\n`;

/** Runs a command to its end, and calls `onListening` when it says that it is. */
async function cli(args, input = "", onListening = () => {}) {
  const child = spawnScript("cli/main.ts", args, { stdin: "piped" });
  const fed = new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const out = new Response(child.stdout).text();
  let err = "";
  for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
    const before = err.includes("listening");
    err += text;
    if (!before && err.includes("listening")) await onListening();
  }
  await fed;
  return { code: (await child.status).code, out: (await out).trim(), err };
}

async function openSocket() {
  const socket = createSocket("udp4");
  socket.bind(0, "127.0.0.1");
  await once(socket, "listening");
  const close = () => new Promise((resolve) => socket.close(resolve));
  return { socket, port: socket.address().port, close };
}

/** Runs a command on the SDP of a free port, again if that is taken meanwhile. */
async function listening(args, onListening = () => {}, describe = sdp) {
  for (let tries = 1;; tries++) {
    const { port, close } = await openSocket();
    await close();
    const result = await cli(args, describe(port), () => onListening(port));
    if (!result.err.includes("EADDRINUSE") || tries === 5) return result;
  }
}

Deno.test("a capture is decoded with --sdp and --ssrc, and probe lists its loss", async () => {
  const file = Deno.makeTempFileSync();
  Deno.writeTextFileSync(file, sdp(0));
  const [good, bare, probed, usage, unprobed] = await Promise.all([
    cli(
      ["decode", "-", "--md5", "--sdp", file, "--ssrc", "0x1234"],
      captureOf(BARE),
    ),
    cli(["decode", "-"], captureOf(BARE)),
    cli(["probe", "-", "--sdp", file], captureOf(BARE.toSpliced(9, 2))),
    cli(["probe", "-", "--ssrc", "door"]),
    cli(["probe", "-"], captureOf(BARE)),
  ]).finally(() => Deno.removeSync(file));
  assert.deepEqual(good, { code: 0, out: md5, err: "" });
  assert.equal(bare.code, 1);
  assert.match(bare.err, /SDP/);
  assert.match(unprobed.err, /only in their SDP \(at NAL type 5\)/);
  assert.match(probed.out, /width: +170\n[^]*ssrc 4660 .*h264.* 2 lost/);
  assert.equal(usage.code, 2);
});

Deno.test("an SDP as input listens for UDP, until its frames are out or nothing comes", async () => {
  const sender = await openSocket();
  try {
    const taken = await cli(["probe", "-"], sdp(sender.port));
    assert.match(taken.err, /Cannot read standard input: .*EADDRINUSE/);
    const played = await listening(
      ["decode", "-", "--md5", "--frames", `${frames}`, "--timeout=120"],
      async (port) => {
        for (const packet of BARE) {
          await new Promise((sent) =>
            sender.socket.send(packet, port, "127.0.0.1", sent)
          );
        }
      },
    );
    assert.deepEqual([played.code, played.out], [0, md5]);
    const silent = await listening(["probe", "-", "--timeout", "0.05"]);
    assert.equal(silent.code, 1);
    assert.match(
      silent.err,
      /No video of payload type 96 came to 127.0.0.1 port/,
    );
  } finally {
    await sender.close();
  }
});

Deno.test("probe lists the sound of an SDP, also within a transport stream", async () => {
  const ts = fixture("containers/open-gop.m2t");
  const muxed = Array.from({ length: 24 }, (_, sequence) => {
    const payload = ts.subarray(1316 * sequence, 1316 * (sequence + 1));
    return write({
      payload,
      payloadType: 33,
      sequence,
      timestamp: sequence,
      marker: true,
    });
  });
  const sender = await openSocket();
  try {
    for (
      const [describe, packets, expected] of [
        [
          (port) => `${sdp(port)}m=audio 0 RTP/AVP 8\n`,
          BARE,
          "pcm_alaw, 8000 Hz, 1 channel",
        ],
        [
          (port) => `v=0\nc=IN IP4 127.0.0.1\nm=video ${port} RTP/AVP 33\n`,
          muxed,
          "aac",
        ],
      ]
    ) {
      const send = async (port) => {
        for (const packet of packets) {
          await new Promise((sent) =>
            sender.socket.send(packet, port, "127.0.0.1", sent)
          );
        }
      };
      const { out, err } = await listening(
        ["probe", "-", "--timeout=120"],
        send,
        describe,
      );
      assert.equal(/track: +audio, (.*)/.exec(out)?.[1], expected, out + err);
    }
  } finally {
    await sender.close();
  }
});

Deno.test("the example prints each frame of the bundled capture with its time of day", async () => {
  const lines = (await runScript("examples/rtp_to_frames.ts")).out.split("\n");
  assert.equal(lines.length, frames + 1);
  assert.equal(lines[1], "2025-01-01T12:00:00.040Z P 170x90");
  assert.equal(lines.at(-1), "48 packets, 0 lost");
});
