import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { probe, readPackets } from "../../../mod.ts";
import {
  contactSheet,
  openVideo,
  readFrames,
  thumbnail,
} from "../../../streams/image/mod.ts";
import { Canvas } from "../../../streams/input/photo/canvas.ts";
import { fixture } from "../../../streams/test_support.ts";
import { Dice } from "../../harness/dice.ts";
import { decodePhoto, meanDifference, pixelsOfPng } from "./support.ts";
import { box, grid, ispe, numbers, writeHeif } from "./writer.ts";

const HASHES = JSON.parse(
  new TextDecoder().decode(fixture("photos/photos.json")),
);
const HEIC = fixture("photos/thumbnail.heic");
const [packet] = await Array.fromAsync(readPackets(HEIC));

/** The picture of `HEIC`, of 192x128, as an item. */
const picture = (...properties) => ({
  type: "hvc1",
  data: packet.data,
  properties: [
    box("hvcC", packet.config.description),
    ispe(192, 128),
    ...properties,
  ],
});
const nclx = (primaries, transfer, matrix, full) =>
  box(
    "colr",
    "nclx",
    numbers(2, primaries, transfer, matrix),
    numbers(1, full << 7),
  );

function planesOf(frame, options?) {
  const bytes = new Uint8Array(frame.allocationSize(options));
  frame.copyTo(bytes, options);
  return bytes;
}
const md5Of = (frame) =>
  createHash("md5").update(planesOf(frame)).digest("hex");

/** Luma, as rows. */
function rowsOf(frame, upright = false) {
  const bytes = planesOf(frame, { upright });
  const { width, height } = upright ? frame.crop ?? frame : frame;
  const [across, down] = upright && frame.rotation % 180
    ? [height, width]
    : [width, height];
  return Array.from(
    { length: down },
    (_, y) => [...bytes.subarray(y * across, (y + 1) * across)],
  );
}
const LUMA = rowsOf(await decodePhoto(HEIC));

Deno.test("a photo is one frame in every entry point, and a sequence is a track", async () => {
  for (const name of ["thumbnail.heic", "grid.avif"]) {
    const bytes = fixture(`photos/${name}`);
    assert.equal(md5Of(await decodePhoto(bytes)), HASHES[name]);
    const video = await openVideo(bytes);
    for (const options of [{}, { fps: 5 }, { threads: 2 }]) {
      const frames = await Array.fromAsync(video.frames(options));
      assert.deepEqual(frames.map(md5Of), [HASHES[name]]);
    }
    const first = await thumbnail(bytes, { width: 64 });
    for (const at of [3, "auto", "50%"]) {
      assert.deepEqual(await video.thumbnail({ at, width: 64 }), first);
    }
    assert.equal((await video.storyboard()).tiles.length, 1);
    assert.equal((await video.preview())[0], 0x47);
    assert.equal((await contactSheet(bytes))[1], 0x50);
    video.close();
  }
  const info = await probe(fixture("photos/grid.avif"));
  assert.deepEqual(
    [
      info.container,
      info.codec,
      info.format,
      info.width,
      info.displayWidth,
      info.rotation,
      info.duration,
    ],
    ["heif", "av1", "I420P10", 140, 132, 90, 0],
  );
  const frames = await Array.fromAsync(
    readFrames(fixture("photos/sequence.avif")),
  );
  assert.equal(frames.length, 3);
  assert.equal(md5Of(frames[0]), HASHES["sequence.avif"]);
});

Deno.test("crops, turns and mirrorings apply in their order, also through derived pictures", async () => {
  for (let seed = 1; seed <= 24; seed++) {
    const dice = new Dice(seed), steps = [];
    let rows = LUMA;
    for (let i = 0; i < 4; i++) {
      const kind = dice.pick(["irot", "imir", "clap"]), value = dice.below(4);
      const [across, down] = [rows[0].length, rows.length];
      if (kind === "clap") {
        const [x, y] = [2 * value, 8 - 2 * value];
        steps.push(
          box(kind, numbers(4, across - 8, 1, down - 8, 1, x - 4, 1, y - 4, 1)),
        );
        rows = rows.slice(y, y + down - 8).map((row) =>
          row.slice(x, x + across - 8)
        );
        continue;
      }
      steps.push(box(kind, numbers(1, value)));
      if (kind === "imir") {
        rows = value & 1
          ? rows.map((row) => row.toReversed())
          : rows.toReversed();
      }
      for (let turn = 0; kind === "irot" && turn < value; turn++) {
        rows = rows[0].map((_, x) => rows.map((row) => row.at(-1 - x)));
      }
    }
    const frame = await decodePhoto(writeHeif([
      { type: "iden", properties: steps.slice(2), references: { dimg: [2] } },
      picture(...steps.slice(0, 2)),
    ]));
    assert.equal(
      `${rowsOf(frame, true).join(";")}`,
      rows.join(";"),
      `seed ${seed}`,
    );
    // A grid is made of its tiles as they are after their own steps.
    const [across, down] = [rows[0].length, rows.length];
    const tiled = await decodePhoto(writeHeif([
      grid([2 * across - 2, down], 2, [2, 2]),
      picture(...steps),
    ]));
    assert.equal(
      rowsOf(tiled).join(";"),
      rows.map((row) => [...row, ...row.slice(0, -2)]).join(";"),
      `tiles of seed ${seed}`,
    );
  }
});

Deno.test("a photo's colours are its container's, and BT.601 where nothing is said", async () => {
  const colorOf = async (...items) => {
    const bytes = writeHeif(items);
    const { colorSpace } = await decodePhoto(bytes);
    assert.deepEqual((await probe(bytes)).colorSpace, colorSpace);
    return Object.values(colorSpace);
  };
  assert.deepEqual(await colorOf(picture(nclx(9, 18, 9, 0))), [
    "bt2020",
    "hlg",
    "bt2020-ncl",
    false,
  ]);
  assert.equal((await colorOf(picture(nclx(2, 2, 2, 1))))[2], "smpte170m");
  const profile = box("colr", "prof", new Uint8Array(140), "Display P3");
  assert.deepEqual(
    await colorOf(
      grid([192, 128], 1, [2], [nclx(2, 2, 1, 1)]),
      picture(profile),
    ),
    ["smpte432", "iec61966-2-1", "bt709", true],
  );
});

Deno.test("reducing by tiles is within rounding of reducing the whole, wherever they end", () => {
  for (let seed = 1; seed <= 40; seed++) {
    const dice = new Dice(seed);
    const [width, height] = [1 + dice.below(70), 1 + dice.below(70)];
    const tile = {
      width: 10 + 2 * dice.below(12),
      height: 10 + 2 * dice.below(12),
    };
    const side = dice.pick([2, 4, 8]);
    const luma = Uint8Array.from(
      { length: width * height },
      () => dice.pick([255, dice.below(256)]),
    );
    const canvas = new Canvas({
      format: "I444",
      width,
      height,
      downscale: side,
    });
    for (let y = 0; y < height; y += tile.height) {
      for (let x = 0; x < width; x += tile.width) {
        const plane = { data: luma.subarray(y * width + x), stride: width };
        canvas.add({ x, y, ...tile }, [plane, plane, plane], {
          luma: 8,
          chroma: 8,
        });
      }
    }
    const [{ data, stride }] = canvas.planes;
    const squares = Map.groupBy(
      luma,
      (_, i) =>
        Math.floor(i / width / side) * stride + Math.floor(i % width / side),
    );
    const tolerance = tile.width % side || tile.height % side ? 2 : 0.5;
    assert.equal(squares.size, data.length);
    for (const [at, samples] of squares) {
      const mean = samples.reduce((a, b) => a + b) / samples.length;
      assert(Math.abs(data[at] - mean) <= tolerance, `seed ${seed}`);
    }
  }
});

Deno.test("a thumbnail takes the embedded picture only if that is sound and has its shape and pixels", async () => {
  // The small picture is upside down, so that its use shows.
  const small = {
    ...picture(box("irot", numbers(1, 2))),
    references: { thmb: [1] },
  };
  const usesSmall = async (size, small, width) => {
    const bytes = writeHeif([
      grid(size, 3, Array(9).fill(2)),
      picture(),
      small,
    ]);
    const image = pixelsOfPng(await thumbnail(bytes, { width, strict: true }));
    assert.equal(image.height, Math.round(width * size[1] / size[0]));
    return meanDifference(image, await decodePhoto(bytes)) > 3;
  };
  assert.equal(await usesSmall([573, 384], small, 192), true);
  assert.equal(await usesSmall([573, 384], small, 193), false);
  assert.equal(await usesSmall([501, 384], small, 100), false);
  assert.equal(
    await usesSmall(
      [573, 384],
      { ...small, data: small.data.subarray(0, 200) },
      100,
    ),
    false,
  );
});

Deno.test("lost tiles are grey and told of, and the others are kept", async () => {
  const whole = writeHeif([grid([384, 128], 2, [2, 3]), picture(), picture()]);
  const ruined = writeHeif([grid([384, 128], 2, [3, 2]), picture(), {
    ...picture(),
    data: numbers(4, 1, 2),
  }]);
  const cases = [[whole.subarray(0, -packet.data.length), 0, /cut short/], [
    ruined,
    192,
    /lacks 1 of its 2/,
  ]];
  for (const [bytes, kept, reason] of cases) {
    const events = [];
    const frame = await decodePhoto(bytes, {
      onEvent: (event) => events.push(event),
    });
    assert(frame.concealed);
    assert.match(events.at(-1).error.message, reason);
    const row = rowsOf(frame)[70];
    assert.deepEqual(row.splice(kept, 192), LUMA[70]);
    assert.deepEqual(row, Array(192).fill(128));
    await assert.rejects(decodePhoto(bytes, { strict: true }), {
      name: "DecodeError",
    });
  }
});

Deno.test("what cannot be shown is refused by name", async () => {
  const cases = [
    [[{ type: "iden", references: { dimg: [1] } }], /derives from itself/],
    [[grid([192, 128], 1, [7])], /does not list/],
    [[grid([200, 128], 1, [2]), picture()], /do not cover/],
    [[{ ...picture(), type: "iovl" }], /overlay/],
    [[{ ...picture(), type: "vvc1" }], /VVC/],
    [
      [grid([16000, 16000], 125, Array(125 * 125).fill(2)), picture()],
      /maxPixels/,
    ],
  ];
  for (const [items, reason] of cases) {
    await assert.rejects(decodePhoto(writeHeif(items)), reason);
  }
  await assert.rejects(decodePhoto(HEIC.subarray(0, 100)), /meta box/);
  const events = [];
  await decodePhoto(writeHeif([picture(box("iscl"))]), {
    onEvent: (event) => events.push(event),
  });
  assert.match(events[0].message, /"iscl" is not applied/);
});

Deno.test("the joined photo counts against maxMemory, and a thumbnail never holds it", async () => {
  const bytes = writeHeif([
    grid([3072, 2048], 16, Array(256).fill(2)),
    picture(),
  ]);
  const maxMemory = 6e6;
  await assert.rejects(
    decodePhoto(bytes, { maxMemory }),
    /maxMemory of 6000000/,
  );
  assert.equal(
    pixelsOfPng(await thumbnail(bytes, { width: 300, maxMemory })).height,
    200,
  );
});

Deno.test("a key frame's thumbnail needs less memory than playing, and more frames are still charged", async () => {
  const works = (job) =>
    job.then(() => true, (error) => {
      assert.match(error.message, /maxMemory/);
      return false;
    });
  for (
    const name of [
      "containers/open-gop.mp4",
      "open-gop.264",
      "hevc/pan.265",
      "vp8/scene.webm",
    ]
  ) {
    const bytes = fixture(name);
    let [tooLittle, maxMemory] = [0, 2 ** 24];
    while (maxMemory - tooLittle > 1024) {
      const middle = (tooLittle + maxMemory) / 2;
      if (await works(thumbnail(bytes, { maxMemory: middle }))) {
        maxMemory = middle;
      } else tooLittle = middle;
    }
    assert.deepEqual(
      await thumbnail(bytes, { maxMemory }),
      await thumbnail(bytes),
      name,
    );
    assert(
      !await works(Array.fromAsync(readFrames(bytes, { maxMemory }))),
      name,
    );
    assert(!await works(thumbnail(bytes, { maxMemory, at: 0.35 })), name);
  }
});

Deno.test("tiles of many megabytes are not taken for bytes that are listed again and again", async () => {
  const data = new Uint8Array(17 * 2 ** 20);
  data.set(packet.data);
  const tile = { ...picture(), data };
  const file = writeHeif([grid([384, 128], 2, [2, 3]), tile, tile]);
  assert.equal((await Array.fromAsync(readPackets(file))).length, 2);
});
