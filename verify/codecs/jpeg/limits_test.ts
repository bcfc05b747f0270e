// Photos that are larger than any video.
import assert from "node:assert/strict";
import { Marker } from "../../../core/jpeg/markers.ts";
import { JpegDecoder } from "../../../mod.ts";
import { thumbnail } from "../../../streams/image/mod.ts";
import { createBitmap } from "../../../streams/image/render.ts";
import { concat } from "../../harness/bytes.ts";
import { segment, word } from "./writer.ts";

/** A flat grey picture: each block is a bit for its DC difference, and one for EOB. */
function flat(width, height, { marker = Marker.SOF0, bytes } = {}) {
  const oneCode = [1, ...Array(15).fill(0), 0];
  const head = concat(
    [0xff, Marker.SOI],
    segment(Marker.DQT, [0, ...Array(64).fill(1)]),
    segment(Marker.DHT, [0x00, ...oneCode, 0x10, ...oneCode]),
    segment(marker, [8, ...word(height), ...word(width), 1, 1, 0x11, 0]),
    segment(Marker.SOS, [1, 1, 0, 0, marker === Marker.SOF0 ? 63 : 0, 0]),
  );
  const file = new Uint8Array(
    head.length + (bytes ?? width * height / 256) + 2,
  );
  file.set(head);
  file.set([0xff, Marker.EOI], file.length - 2);
  return file;
}

async function sizeOf(file, options) {
  const decoder = await JpegDecoder.create({ ...options, borrow: true });
  try {
    decoder.push(file);
    decoder.flush();
    for (let frame;;) {
      if ((frame = decoder.next()) === "pending") continue;
      assert.equal(frame.concealed, false);
      return [frame.width, frame.height];
    }
  } finally {
    decoder.dispose();
  }
}

const refusal = { code: "limit", message: /past the limit maxPixels/ };

Deno.test("a photo of 50 megapixels is decoded, unless maxPixels is given", async () => {
  const photo = flat(8160, 6144);
  assert.deepEqual(await sizeOf(photo), [8160, 6144]);
  assert.ok((await thumbnail(photo, { width: 64 })).length > 0);
  assert.equal(createBitmap(8160, 6144, 1).height, 6144);
  const maxPixels = 8192 * 4608;
  await assert.rejects(sizeOf(photo, { maxPixels }), refusal);
  await assert.rejects(sizeOf(photo, { maxPixels, downscale: 8 }), refusal);
});

Deno.test("a photo of 200 megapixels is decoded only at a reduced size", async () => {
  const photo = flat(16320, 12240);
  await assert.rejects(sizeOf(photo), refusal);
  assert.deepEqual(await sizeOf(photo, { downscale: 8 }), [2040, 1530]);
});

Deno.test("no picture passes the default with too few bytes or too much memory", async () => {
  await assert.rejects(sizeOf(flat(8160, 6144, { bytes: 90e3 })), refusal);
  const progression = flat(16384, 16384, { marker: Marker.SOF2 });
  await assert.rejects(sizeOf(progression, { downscale: 8 }), refusal);
});
