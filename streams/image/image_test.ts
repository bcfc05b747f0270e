import assert from "node:assert/strict";
import { decode as decodePng } from "fast-png";
import jpeg from "jpeg-js";
import { DecodeStream } from "../../mod.ts";
import {
  container,
  digests,
  editBox,
  EXPECTED,
  words,
} from "../input/containers/test_support.ts";
import { chunked, fixture } from "../test_support.ts";
import { contactSheet, readFrames, thumbnail } from "./mod.ts";

const MP4 = container("open-gop.mp4");
const picture = async (source, options = {}) =>
  decodePng(await thumbnail(source, options));
const sizeOf = ({ width, height }) => `${width}x${height}`;
const pixelAt = (
  { data, width },
  x,
  y,
) => [...data.subarray(3 * (y * width + x)).subarray(0, 3)];

for (
  const name of [
    "open-gop.mp4",
    "fragmented.mp4",
    "trimmed.mp4",
    "open-gop.mkv",
    "open-gop.m2t",
    "intra-refresh.mp4",
  ]
) {
  Deno.test(`a seek in ${name} gives the frame that playing gives`, async () => {
    const all = EXPECTED[name];
    const bytes = container(name);
    for (const source of [() => bytes, () => chunked(bytes, 2000)]) {
      for (const index of [0, 7, 9, 10, 28, 29, 31, all.length - 1]) {
        const { frames } = await digests(
          readFrames(source(), { at: [index / 10], strict: true }),
        );
        assert.deepEqual(frames, [all[index]]);
      }
      assert.deepEqual(
        await digests(
          readFrames(source(), { at: [3.25, Infinity, 0.11, 0.12] }),
        ),
        { frames: [all[2], all[33], all.at(-1)] },
      );
      assert.deepEqual(await digests(readFrames(source(), { every: 0.7 })), {
        frames: all.filter((_, i) => i % 7 === 0),
      });
    }
  });
}

Deno.test("a seek decodes only the pictures that its frame needs", async () => {
  // The whole file is 50 pictures of 24 macroblocks, and 2300 units of work.
  await assert.rejects(
    readFrames(MP4, { maxWork: 600 }).pipeTo(new WritableStream()),
    /maxWork/,
  );
  for (const source of [MP4, chunked(container("index-first.mov"), 500)]) {
    await thumbnail(source, { at: 4.7, maxWork: 600 });
  }
});

Deno.test("keyFrame takes the key frame at or before each time", async () => {
  const all = EXPECTED["open-gop.mp4"];
  const decoded = chunked(MP4).pipeThrough(new DecodeStream());
  for (
    const source of [MP4, chunked(container("index-first.mov"), 500), decoded]
  ) {
    assert.deepEqual(
      await digests(
        readFrames(source, { at: [0.9, 1, 1.5, 3.9, 99], keyFrame: true }),
      ),
      { frames: [all[0], all[10], all[30], all[40]] },
    );
  }
});

Deno.test("an interval steps over a gap of days at once", async () => {
  // The frames from the 21st on are each 2 ** 30 ticks after the one before.
  const file = editBox(
    container("intra-refresh.mp4"),
    "moov/trak/mdia/minf/stbl/stts",
    () => words(0, 2, 20, 1024, 30, 2 ** 30),
  );
  for (const [keyFrame, count] of [[false, 50], [true, 1]]) {
    const whole = editBox(file, "moov/trak/edts/elst", () => words(0, 0));
    for (const source of [whole, readFrames(whole)]) {
      const { frames } = await digests(
        readFrames(source, { every: 0.01, keyFrame }),
      );
      assert.ok(frames.length >= count, `${frames.length} frames`);
    }
  }
});

Deno.test("every kind of source gives the same picture", async () => {
  const expected = await thumbnail(MP4, { at: 2.2 });
  const url = new URL(
    "../../fixtures/containers/open-gop.mp4",
    import.meta.url,
  );
  using file = await Deno.open(url);
  const decoded = chunked(MP4).pipeThrough(new DecodeStream());
  for (
    const source of [
      file,
      url,
      MP4.buffer,
      new Blob([MP4]),
      chunked(MP4, 99),
      decoded,
    ]
  ) {
    assert.deepEqual(await thumbnail(source, { at: 2.2 }), expected);
  }
});

Deno.test("a raw stream's thumbnail has the pixels of its frame", async () => {
  const raw = fixture("temporal-direct.264");
  const frames = await Array.fromAsync(
    chunked(raw).pipeThrough(new DecodeStream()),
  );
  for (const [at, frame] of [[0.1, frames[3]], [60, frames.at(-1)]]) {
    const rgb = new Uint8Array(frame.allocationSize({ format: "RGB" }));
    frame.copyTo(rgb, { format: "RGB" });
    assert.deepEqual((await picture(raw, { at })).data, rgb);
  }
});

Deno.test("sizes follow the shape of the pixels, and fit the box", async () => {
  const wide = container("wide-pixels.mp4");
  assert.equal(sizeOf(await picture(wide)), "192x54");
  assert.equal(sizeOf(await picture(wide, { width: 64 })), "64x18");
  assert.equal(sizeOf(await picture(MP4, { height: 27 })), "48x27");
  assert.equal(sizeOf(await picture(MP4, { width: 32, height: 32 })), "32x18");
});

Deno.test("each of the eight orientations puts a pixel where the matrix says", async () => {
  const plain = await picture(MP4);
  for (const [p, q] of [[1, 1], [1, -1], [-1, 1], [-1, -1]]) {
    for (const [a, b, c, d] of [[p, 0, 0, q], [0, p, q, 0]]) {
      const file = editBox(
        MP4,
        "moov/trak/tkhd",
        (content) =>
          content.toSpliced(
            40,
            20,
            ...words(a << 16, b << 16, 0, c << 16, d << 16),
          ),
      );
      const turned = await picture(file);
      assert.equal(sizeOf(turned), a ? "96x54" : "54x96");
      // ISO/IEC 14496-12, 6.2.2, moved back into the picture.
      const place = (value, sign, size) => sign < 0 ? size - 1 + value : value;
      for (let y = 0; y < 54; y += 5) {
        for (let x = 0; x < 96; x += 7) {
          const across = place(a * x + c * y, a + c, turned.width);
          const down = place(b * x + d * y, b + d, turned.height);
          assert.deepEqual(pixelAt(turned, across, down), pixelAt(plain, x, y));
        }
      }
    }
  }
});

Deno.test("an interlaced frame loses its combs", async () => {
  // A tooth stands out from the rows above and below it, and so does the next.
  const row = 176 * 3;
  const peak = (data, i) =>
    (data[i] - data[i - row]) * (data[i] - data[i + row]) > 100;
  const combs = (data) =>
    data.filter((_, i) => peak(data, i) && peak(data, i + row)).length;
  for (const name of ["mbaff-cavlc.264", "mbaff-cabac.264"]) {
    const [frame] = await Array.fromAsync(
      readFrames(fixture(name), { at: [0] }),
    );
    const woven = new Uint8Array(176 * 96 * 3);
    frame.copyTo(woven, { format: "RGB" });
    assert.ok(combs((await picture(fixture(name))).data) < combs(woven) / 20);
  }
});

Deno.test("a JPEG shows what the PNG shows", async () => {
  const png = await picture(MP4);
  const { data } = jpeg.decode(await thumbnail(MP4, { format: "jpeg" }), {
    formatAsRGBA: false,
  });
  const error = png.data.reduce(
    (sum, value, i) => sum + Math.abs(value - data[i]),
    0,
  );
  assert.ok(error / data.length < 4);
});

Deno.test("a contact sheet has frames from all over the video", async () => {
  const options = { columns: 2, rows: 2, width: 192 };
  const sheet = decodePng(await contactSheet(MP4, options));
  assert.equal(sizeOf(sheet), "192x108");
  const last = await picture(MP4, { at: 4.375 });
  for (let x = 0; x < 96; x++) {
    assert.deepEqual(pixelAt(sheet, 96 + x, 54 + 30), pixelAt(last, x, 30));
  }
  // Frames do not tell their number, and one frame fills one row.
  const decoded = chunked(MP4).pipeThrough(new DecodeStream());
  assert.equal(
    sizeOf(decodePng(await contactSheet(decoded, options))),
    "192x108",
  );
  const single = await contactSheet(container("wide-pixels.mp4"), options);
  assert.equal(sizeOf(decodePng(single)), "192x27");
});

Deno.test("wrong arguments are refused by name", async () => {
  for (
    const options of [{ at: -1 }, { at: NaN }, { at: "1" }, { width: 0 }, {
      height: 1.5,
    }, { quality: 101 }]
  ) {
    const message = new RegExp(Object.keys(options)[0]);
    await assert.rejects(thumbnail(MP4, options), {
      name: "RangeError",
      message,
    });
  }
  await assert.rejects(thumbnail(MP4, { format: "gif" }), TypeError);
  await assert.rejects(thumbnail("clip.mp4"), { code: "ENOENT" });
  await assert.rejects(thumbnail(null), /must be bytes, a Blob/);
  await assert.rejects(thumbnail(new Blob()), /empty/);
  await assert.rejects(thumbnail(MP4, { width: 16384 }), { code: "limit" });
  assert.throws(() => readFrames(MP4, { every: 0 }), RangeError);
});

Deno.test("a stream is cancelled when the picture is made, or on a signal", async () => {
  let cancelled = 0;
  const live = (bytes) =>
    new ReadableStream({
      start: (controller) => controller.enqueue(bytes),
      cancel: () => void cancelled++,
    });
  await thumbnail(live(container("open-gop.m2t")));
  await assert.rejects(
    thumbnail(live(container("open-gop.m2t")), {
      at: 60,
      signal: AbortSignal.timeout(20),
    }),
    { name: "TimeoutError" },
  );
  assert.equal(cancelled, 2);
});
