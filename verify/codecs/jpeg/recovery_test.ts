import assert from "node:assert/strict";
import { isRestart, Marker } from "../../../core/jpeg/markers.ts";
import { Dice, times } from "../../harness/dice.ts";
import { concat } from "../../harness/bytes.ts";
import { decode } from "./decode.ts";
import { drawPicture } from "./picture.ts";
import { jpeg, markers } from "./test_files.ts";
import { segment, word, writePicture } from "./writer.ts";

/** Twelve rows of blocks, each a restart interval. */
const WIDTH = 64, ROWS = 12;
const [previous, current] = [1, 2].map((seed) => {
  const dice = new Dice(seed);
  const shape = {
    width: WIDTH,
    height: 8 * ROWS,
    model: "grey",
    progressive: false,
    restartInterval: WIDTH / 8,
  };
  return writePicture({ ...drawPicture(dice, shape), typical: false }, dice);
});
const restarts = markers(current, isRestart);

async function onBothPaths(bytes, options) {
  const packed = await decode(bytes, options);
  assert.deepEqual(
    await decode(bytes, { ...options, entropy: "software" }),
    packed,
  );
  return packed;
}

/** For each row: "c" if it is the current picture's, "p" the previous one's, else "?". */
async function rowsOf(damaged, options) {
  const [p, c] = (await decode(concat(previous, current))).pictures;
  const { pictures: [, picture], damage } = await onBothPaths(
    concat(previous, damaged),
    options,
  );
  assert.equal(picture.concealed, true);
  assert.equal(damage.length, 1);
  const row = ({ samples }, y) =>
    samples.subarray(8 * WIDTH * y, 8 * WIDTH * (y + 1)).join();
  return times(
    ROWS,
    (y) =>
      row(picture, y) === row(c, y)
        ? "c"
        : row(picture, y) === row(p, y)
        ? "p"
        : "?",
  ).join("");
}

const spliced = (from, to, bytes = []) =>
  concat(current.subarray(0, from), bytes, current.subarray(to));

Deno.test("lost restart intervals show the picture before", async () => {
  assert.equal(await rowsOf(spliced(restarts[2], restarts[5])), "cccpppcccccc");
  assert.equal(
    await rowsOf(spliced(restarts[2] + 2, restarts[3])),
    "cccpcccccccc",
  );
  assert.equal(
    await rowsOf(spliced(restarts[3], restarts[3] + 2)),
    "ccccpccccccc",
  );
  assert.equal(
    await rowsOf(spliced(restarts[8], restarts[10])),
    "cccccccccppc",
  );
});

Deno.test("a restart marker with a wrong number costs nothing", async () => {
  const at = restarts[4] + 1;
  assert.equal(
    await rowsOf(spliced(at, at + 1, [Marker.RST0 + 1])),
    "cccccccccccc",
  );
});

Deno.test("a marker that damage made up costs one interval", async () => {
  const at = restarts[4] + restarts[5] >> 1;
  for (const marker of [Marker.RST0, Marker.RST0 + 4, Marker.DHT, 0x33]) {
    assert.equal(await rowsOf(spliced(at, at, [0xff, marker])), "ccccc?cccccc");
  }
});

Deno.test("frame-copy repeats the picture before", async () => {
  const damaged = spliced(restarts[2], restarts[5]);
  assert.equal(
    await rowsOf(damaged, { concealment: "frame-copy" }),
    "pppppppppppp",
  );
});

Deno.test("a truncated file gives what it has, and grey rather than another decoder's pixels", async () => {
  const [whole] = (await decode(current)).pictures;
  const { pictures: [cut], damage } = await onBothPaths(
    current.subarray(0, restarts[4]),
  );
  assert.deepEqual(damage, [
    "truncated: Cannot decode a scan as the data ends (at byte 0, macroblock 40)",
  ]);
  assert.deepEqual(cut.samples, whole.samples.fill(128, 5 * 8 * WIDTH));
});

Deno.test("a progression that is cut off is flagged, and one that stops short is not", async () => {
  const file = jpeg("progressive-420"),
    start = file.subarray(0, markers(file, Marker.SOS)[4]);
  const cut = await onBothPaths(start);
  const short = await onBothPaths(concat(start, [0xff, Marker.EOI]));
  assert.match(
    cut.damage[0],
    /^truncated: The picture ends before its last scan/,
  );
  assert.deepEqual(short.damage, []);
  assert.equal(short.pictures[0].concealed, false);
  // Only the short one is smoothed, and at an eighth that leaves its luma alone.
  const [a, b] = await Promise.all(
    [start, concat(start, [0xff, Marker.EOI])].map(async (bytes) =>
      (await decode(bytes, { downscale: 8 })).pictures[0]
    ),
  );
  assert.deepEqual(a.samples.subarray(0, 60), b.samples.subarray(0, 60));
  assert.deepEqual(cut.pictures.map(({ concealed }) => concealed), [true]);
});

/** A grey picture whose only DC symbol is 0, with codewords 0, 10, 110 ... for AC. */
function minimalFile(sof, size, acSymbols, ...scans) {
  const table = (id, symbols) =>
    segment(Marker.DHT, [
      id,
      ...times(16, (i) => Number(i < symbols.length)),
      ...symbols,
    ]);
  return concat(
    [0xff, Marker.SOI],
    segment(Marker.DQT, [0, ...times(64, () => 1)]),
    segment(sof, [8, ...word(size), ...word(size), 1, 1, 0x11, 0]),
    table(0, [0]),
    table(16, acSymbols),
    ...scans.flatMap((
      [ss, se, ...data],
    ) => [segment(Marker.SOS, [1, 1, 0, ss, se, 0]), data]),
    [0xff, Marker.EOI],
  );
}

Deno.test("K may reach 63 without an EOB, and may not pass it", async () => {
  // A DC of 0, three times 16 zeros, and then 14 or 15 zeros and a level.
  const block = (last) =>
    minimalFile(Marker.SOF0, 8, [0xf0, last], [0, 63, 0b0000_1011]);
  assert.deepEqual((await onBothPaths(block(0xe1))).damage, []);
  assert.match(
    (await onBothPaths(block(0xf1))).damage[0],
    /a run of zeros passes coefficient 63/,
  );
});

Deno.test("the number of scans and their cost are bounded", async () => {
  // Each scan is one end-of-band run.
  const scans = (count) => times(count, () => [1, 63, 0, 0]);
  const many = await decode(
    minimalFile(Marker.SOF2, 8, [0xe0], ...scans(2000)),
  );
  assert.match(many.damage.at(-1), /^limit: .* 1000 scans/);
  const costly = await decode(
    minimalFile(Marker.SOF2, 1024, [0xe0], ...scans(50)),
  );
  assert.match(costly.damage.at(-1), /^limit: .* 14 passes/);
});
