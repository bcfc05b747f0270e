import assert from "node:assert/strict";
import { JpegFramer } from "../../../core/jpeg/framer.ts";
import { Marker } from "../../../core/jpeg/markers.ts";
import { probe } from "../../../mod.ts";
import { Dice, times } from "../../harness/dice.ts";
import { ascii, concat } from "../../harness/bytes.ts";
import { decode } from "./decode.ts";
import {
  exif,
  jpeg,
  markers,
  patched,
  tiff,
  without,
  withSegments,
} from "./test_files.ts";
import { segment, word } from "./writer.ts";

const a = jpeg("baseline-420"),
  b = jpeg("progressive-440"),
  small = jpeg("grey");
const photo = withSegments(a, exif(1, small));
const noise = (length) => {
  const dice = new Dice(length);
  return times(length, () => dice.below(255));
};

function cut(bytes, size, maxBytes) {
  const packets = [], reports = [];
  const framer = new JpegFramer(
    maxBytes,
    (error) => reports.push(error.reason),
  );
  const drain = () => {
    for (let packet; (packet = framer.next());) {
      const { data, byteOffset } = packet;
      assert.deepEqual(
        data,
        bytes.subarray(byteOffset, byteOffset + data.length),
      );
      packets.push(data.slice());
    }
  };
  for (let at = 0; at < bytes.length; at += size) {
    framer.push(bytes.subarray(at, at + size));
    drain();
  }
  framer.end();
  drain();
  return { packets, reports };
}

/** However the parts are cut into chunks, they give these packets. */
function expectPackets(
  parts,
  packets,
  { reports = [], maxBytes = Infinity } = {},
) {
  const bytes = concat(
    ...parts.map((part) => typeof part === "string" ? ascii(part) : part),
  );
  for (const size of [1, 2, 61, bytes.length]) {
    assert.deepEqual(
      cut(bytes, size, maxBytes),
      { packets, reports },
      `chunks of ${size}`,
    );
  }
}

const head = (length) =>
  `\r\n--b\r\nContent-Type: image/jpeg\r\nContent-Length: ${length}\r\n\r\n`;

Deno.test("concatenated frames are cut at their ends, and not at a thumbnail", () => {
  expectPackets([photo, b, photo, [0, 0, 0xff], a], [photo, b, photo, a]);
});

Deno.test("markers inside the segments between scans are no boundaries", () => {
  const at = markers(b, Marker.SOS)[2];
  const comment = segment(Marker.COM, [
    0xff,
    Marker.EOI,
    0xff,
    Marker.SOI,
    0xff,
  ]);
  const file = concat(b.subarray(0, at), comment, b.subarray(at));
  expectPackets([file, a], [file, a]);
});

Deno.test("multipart bodies are read in the spellings of cameras", () => {
  for (
    const text of [
      head(a.length),
      head(100),
      head(a.length + 100),
      head(0),
      "\r\n--b\r\n\r\n",
      "\n----b\n----b\ncontent-type: image/jpeg\n\n",
      "Content-Type: image/jpeg\r\n\r\n",
      `${head(0)}${head(a.length)}`,
    ]
  ) {
    expectPackets([text, photo, text, a, text, a, "\r\n--b--\r\n"], [
      photo,
      a,
      a,
    ]);
  }
});

Deno.test("a frame without EOI ends at the next frame, part or end of input", () => {
  const open = a.subarray(0, -2);
  expectPackets([open, b, open], [open, b, open]);
  expectPackets(["--b\r\n\r\n", open, "\r\n--b\r\n\r\n", b], [open, b]);
  expectPackets([head(open.length), open, "\r\n--b"], [open]);
});

Deno.test("a frame that is cut off in its tables does not take the next with it", () => {
  const stump = a.subarray(0, markers(a, Marker.DHT)[1] + 30);
  expectPackets([stump, b], [stump, b]);
  const inExif = photo.subarray(0, 20);
  expectPackets([head(20), inExif, head(a.length), a], [inExif, a]);
});

Deno.test("a doubled SOI gives no packet, and a run of stumps gives one", () => {
  const stump = a.subarray(0, 2),
    open = Uint8Array.of(0xff, Marker.SOI, 0xff, 1);
  expectPackets([stump, a, open, open, open, b], [a, open, b]);
});

Deno.test("a false marker in a scan does not swallow the next frame", () => {
  const broken = a.slice();
  broken.set([0xff, Marker.APP1, 0x7f, 0], a.length - 100);
  expectPackets([broken, b], [broken, b]);
});

Deno.test("what a phone appends to a photo gives no frames", () => {
  const falseStart = [0xff, Marker.SOI, 0xff, 0xe3, 0, 40];
  expectPackets([photo, noise(3000), small, noise(70), falseStart, noise(99)], [
    photo,
  ]);
  expectPackets([a, noise(50), falseStart, noise(99)], [a]);
  expectPackets([photo, noise(3000), small, photo, b], [photo, photo, b]);
  const xmp = ascii(
    "http://ns.adobe.com/xap/1.0/\0" +
      '<Container:Item Item:Mime="image/jpeg"/>'.repeat(2),
  );
  const hdr = withSegments(a, segment(Marker.APP1, xmp));
  expectPackets([hdr, small, hdr, small], [hdr, hdr]);
});

Deno.test("a bare, smaller image behind a photo is its preview", () => {
  const bare = without(a, Marker.APP0);
  const preview = patched(bare, Marker.SOF0, 7, ...word(32));
  const named = patched(a, Marker.SOF0, 7, ...word(32));
  expectPackets([photo, preview, photo, named], [photo, photo, named]);
  expectPackets([photo, bare, preview], [photo, bare, preview]);
});

Deno.test("stray bytes may follow the SOI that starts the input", async () => {
  const file = concat(a.subarray(0, 2), noise(20), a.subarray(2));
  expectPackets([file, b], [file, b]);
  assert.deepEqual(await decode(file), await decode(a));
  assert.equal((await probe(file)).codec, "jpeg");
});

Deno.test("the further images of the Multi-Picture Format give no frames", () => {
  const long = (value) => [...word(value >> 16), ...word(value & 0xffff)];
  const entry = (size, offset) => [0, size, offset, 0].flatMap(long);
  const withIndex = (size, offset) =>
    withSegments(
      a,
      segment(Marker.APP2, [
        ...ascii("MPF\0"),
        ...tiff({ tag: 0xb002, type: 7, count: 32, value: 26 }, [
          ...entry(0, 0),
          ...entry(size, offset),
        ]),
      ]),
    );
  // Offsets count from the TIFF structure, and a size may include padding.
  const offset = withIndex(0, 0).length - 10;
  const exact = withIndex(photo.length, 0),
    padded = withIndex(photo.length + 3, offset);
  expectPackets([exact, photo, padded, photo, [0, 0, 0], photo], [
    exact,
    padded,
    photo,
  ]);
  const stripped = withIndex(small.length, offset);
  expectPackets([stripped, a], [stripped, a]);
});

Deno.test("a frame whose start is lost is reported, unless the stream was joined there", () => {
  expectPackets([a.subarray(2), b], [b]);
  expectPackets([b, a.subarray(2), b], [b, b], {
    reports: ["A picture is lost, as its SOI marker is missing"],
  });
});

Deno.test("a frame past maxUnitBytes is dropped with its thumbnail", () => {
  const large = withSegments(photo, segment(Marker.COM, noise(9000)));
  expectPackets([large, a], [a], {
    maxBytes: 3000,
    reports: [
      `A picture of ${large.length} bytes is past the limit maxUnitBytes of 3000`,
    ],
  });
});
