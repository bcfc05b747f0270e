import assert from "node:assert/strict";
import fc from "fast-check";
import { concat } from "../../verify/harness/bytes.ts";
import { draftsOf, isSlice } from "../../verify/features/rtp/sender.ts";
import {
  CLIP,
  md5sOf,
  PICTURES,
  play,
} from "../../verify/features/rtp/test_support.ts";
import { parseSdp } from "./mod.ts";

const base64 = (...parts) => btoa(String.fromCharCode(...concat(...parts)));
const [SPS, PPS] = PICTURES[0];
const SETS = `${base64(SPS)},${base64(PPS)}`;
const FMTP = `a=fmtp:96 packetization-mode=1;sprop-parameter-sets=${SETS}`;
const CLEAN = [
  "v=0",
  "o=- 1 1 IN IP4 192.0.2.1",
  "s=Camera",
  "c=IN IP4 192.0.2.2",
  "t=0 0",
  "a=control:*",
  "m=video 5004 RTP/AVP 96",
  "a=rtpmap:96 H264/90000",
  FMTP,
  "a=control:trackID=1",
  "m=audio 5006 RTP/AVP 97",
  "a=rtpmap:97 MPEG4-GENERIC/16000",
  "a=control:trackID=2",
  "",
].join("\r\n");
const TRACK = {
  codec: "h264",
  payloadType: 96,
  parameters: { "packetization-mode": "1", "sprop-parameter-sets": SETS },
  clockRate: 90000,
  protocol: "RTP/AVP",
  port: 5004,
  address: "192.0.2.2",
  control: "trackID=1",
  width: 170,
  height: 90,
};
const utf16 = (text, swap) =>
  Uint8Array.from([...text].flatMap((character) => {
    const code = character.charCodeAt(0);
    return swap ? [code >> 8, code & 255] : [code & 255, code >> 8];
  }));

const FORMS = {
  "nothing amiss": CLEAN,
  "LF, and no last one": CLEAN.replaceAll("\r\n", "\n").trim(),
  "CR": CLEAN.replaceAll("\r\n", "\r"),
  "a byte order mark before m=": "\ufeff" + CLEAN.slice(CLEAN.indexOf("c=")),
  "UTF-8 bytes": new TextEncoder().encode("\ufeff" + CLEAN),
  "UTF-16LE": utf16("\ufeff" + CLEAN),
  "UTF-16BE": utf16("\ufeff" + CLEAN, true),
  "blank lines and indents": CLEAN.replaceAll("\r\n", " \t\r\n\r\n  "),
  "upper case": CLEAN.replace(/^.=[a-z]*|sprop[^=]*/gm, (s) => s.toUpperCase()),
  "lower case": CLEAN.replace(/IN IP4|RTP\/AVP|H264/g, (s) => s.toLowerCase()),
  "no v=, o= or s=": CLEAN.replace(/^[vos]=.*/gm, ""),
  "s= again, and a garbled c=": CLEAN.replace(
    "a=rtpmap",
    "s=Again\nc=IN\na=rtpmap",
  ),
  "a vendor's track": CLEAN +
    "m=application/VENDOR 0 RTP/AVP smart/1/90000\na=rtpmap:95 VENDOR/90000\na=control:x",
  "blanks after the rate and the semicolons": CLEAN
    .replace("/90000", "/90000 ").replace(";", " ;  ").replace(
      "p:96 ",
      "p: 96\t",
    ),
  "the fmtp line under the audio": CLEAN.replace(FMTP, "") + FMTP,
  "a count of ports, and a time to live": CLEAN
    .replace("5004", "5004/2").replace("2.2", "2.2/127"),
};

for (const [name, sdp] of Object.entries(FORMS)) {
  Deno.test(`an SDP with ${name} gives the clean track`, () => {
    assert.deepEqual(parseSdp(sdp), { control: "*", tracks: [TRACK] });
  });
}

const withSets = (sets) => parseSdp(CLEAN.replace(SETS, sets)).tracks;
const BARE = draftsOf(PICTURES.map((picture) => picture.filter(isSlice)));

Deno.test("parameter sets from the SDP do, also with start codes or unpadded", async () => {
  const code = [0, 0, 0, 1];
  for (
    const sets of [
      SETS,
      SETS.replaceAll("=", ""),
      `${base64(code, SPS)},${base64(PPS, code)}`,
      base64(code, SPS, code, PPS),
    ]
  ) {
    const { md5s } = await play(BARE, { tracks: withSets(sets) });
    assert.deepEqual(md5s, await md5sOf(CLIP));
  }
});

Deno.test("sets that are absent, do not parse or are wrong give way to the stream's", async () => {
  // A 16x16 picture.
  const other = base64([0x67, 0x42, 0, 0x0a, 0xda, 0x79]);
  assert.equal(withSets(other)[0].width, 16);
  for (
    const tracks of [
      parseSdp(CLEAN.replace(FMTP, "a=fmtp:96")).tracks,
      withSets(`${base64(SPS.subarray(1))},${base64(PPS.subarray(1))}`),
      withSets(`${base64(SPS)},`),
      withSets(`${base64(SPS.subarray(0, 5))},!!`),
      withSets(`${other},${base64(PPS)};profile-level-id=TQAf`),
    ]
  ) {
    const { md5s, events } = await play(draftsOf(PICTURES), { tracks });
    assert.deepEqual([md5s, events], [await md5sOf(CLIP), []]);
  }
});

Deno.test("codecs go by rtpmap, then by static type, and repair formats are left out", () => {
  const { tracks } = parseSdp(`m=audio 0 RTP/AVP 96
    a=rtpmap:96 opus/48000/2
    a=fmtp:96 minptime=10
    m=video 9 UDP/TLS/RTP/SAVPF 96 97 35 26 98
    a=rtpmap:96 VP8/90000
    a=rtpmap:97 rtx/90000
    a=rtpmap:35 H264/90000
    a=fmtp:35 profile-level-id=420029`);
  assert.deepEqual(tracks.map((t) => [t.payloadType, t.codec, t.parameters]), [
    [96, "vp8", {}],
    [35, "h264", { "profile-level-id": "420029" }],
    [26, "jpeg", {}],
    [98, "unknown", {}],
  ]);
});

Deno.test("parameters may be parted by blanks, or follow a semicolon", () => {
  for (const fmtp of [FMTP.replace(";", " "), FMTP.replace(" ", ";")]) {
    assert.deepEqual(parseSdp(CLEAN.replace(FMTP, fmtp)), parseSdp(CLEAN));
  }
});

Deno.test("other text is refused, and no mangled SDP crashes", () => {
  assert.throws(() => parseSdp("<html>"), { code: "unrecognized" });
  assert.throws(() => parseSdp(CLEAN.repeat(2000)), { code: "limit" });
  const edit = fc.tuple(
    fc.nat(CLEAN.length),
    fc.nat(9),
    fc.constantFrom("", " ", "\n", "=", "1", "/"),
  );
  fc.assert(
    fc.property(fc.array(edit), (edits) => {
      const text = edits.reduce(
        (text, [at, cut, put]) =>
          text.slice(0, at) + put + text.slice(at + cut),
        CLEAN,
      );
      for (const track of parseSdp(`${text}\nm=text`).tracks) {
        assert.ok(typeof track.codec === "string" && track.payloadType < 128);
      }
    }),
    { seed: 8866, numRuns: 300 },
  );
});

Deno.test("long lines, and a line that every track borrows, are read in one pass", () => {
  const media = "m=video 0 RTP/AVP 96\n";
  const digits = `${media}a=x-dimensions:${"1".repeat(250_000)}a`;
  assert.equal(parseSdp(digits).tracks[0].width, undefined);
  const sets = `a=fmtp:96 sprop-parameter-sets=${"Z0IAHg==,".repeat(25_000)}\n`;
  const { tracks } = parseSdp(sets + media.repeat(300));
  assert.equal(tracks.length, 256);
  assert.ok(tracks[255].parameters["sprop-parameter-sets"].length < 2048);
});
