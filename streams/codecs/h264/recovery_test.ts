import assert from "node:assert/strict";
import fc from "fast-check";
import { share, slowTest } from "../../../verify/harness/property.ts";
import { nalOf, pps, slice, sps, ue } from "../../../core/h264/test_streams.ts";
import { decodeEmbedded } from "../../../hw/host/runtime/wasm.ts";
import { WASM } from "../../../hw/modules/h264.ts";
import {
  annexB,
  fixture,
  isSlice,
  picturesOf,
  play,
  unitsOf,
} from "../../test_support.ts";

const OPEN_GOP = fixture("open-gop.264");
const REFRESH = fixture("intra-refresh.264");
const BASELINE = fixture("baseline-slices-crop.264");
const isSei = (unit) => (unit[0] & 31) === 6;
const isSps = (unit) => (unit[0] & 31) === 7;
const flagsOf = ({ frames }) => frames.map((f) => +f.concealed).join("");
const flipped = (unit, bit) =>
  unit.with(bit >> 3, unit[bit >> 3] ^ 128 >> bit % 8);

/** The clip from a picture on, behind its parameter sets. */
function cut(clip, start, keeps = () => true) {
  const units = picturesOf(clip).slice(start).flat().filter(keeps);
  return annexB([...unitsOf(clip).slice(0, 2), ...units]);
}

slowTest(
  "a stream cut anywhere gives the uncut frames from its recovery on",
  async () => {
    for (const clip of [OPEN_GOP, REFRESH]) {
      const whole = await play(clip);
      const decoded = (await play(clip, { order: "decode" })).frames;
      const points = decoded.map((frame) => frame.metadata().recoveryPoint);
      const order = whole.frames.map((frame) => frame.metadata().pictureOrder);
      const last = points.findLastIndex((point, i) =>
        point && i + point.frameCount < points.length
      );
      assert(last > 16);
      for (let start = 1; start <= last; start++) {
        const entry = points.findIndex((point, i) => point && i >= start);
        const first = decoded[entry + points[entry].frameCount];
        const from = order.indexOf(first.metadata().pictureOrder);
        const joined = await play(cut(clip, start));
        assert.deepEqual(
          joined.pixels,
          whole.pixels.slice(from),
          `at ${start}`,
        );
        assert.match(flagsOf(joined), /^0+$/);
        assert.equal(joined.events.includes("key-frame-needed"), entry > start);
      }
    }
  },
);

Deno.test("a stream is joined at an I picture without a recovery point", async () => {
  const joined = await play(cut(OPEN_GOP, 2, (unit) => !isSei(unit)));
  assert.deepEqual(joined.pixels, (await play(OPEN_GOP)).pixels.slice(8));
});

Deno.test("after a plain I picture, frames that may reach past it are concealed", async () => {
  const intra = (ue(3) + "111").repeat(2);
  const join = async (type, active) =>
    flagsOf(
      await play(annexB([
        sps({ refs: 2 }),
        pps(),
        slice({ type, frameNum: 0, poc: 0, data: intra }),
        slice({ type: "P", frameNum: 1, poc: 2, active, data: ue(2) }),
        slice({ type: "P", frameNum: 2, poc: 4, active: 2, data: ue(2) }),
        slice({ type: "IDR", poc: 0, data: intra }),
        slice({ type: "P", frameNum: 1, poc: 2, active, data: ue(2) }),
      ])),
    );
  assert.equal(await join("I", 2), "01100");
  assert.equal(await join("I", 1), "00000");
  assert.equal(await join("IDR", 2), "00000");
});

Deno.test("a picture that only begins with an I slice is no entry", async () => {
  const intra = ue(3) + "111";
  const { frames } = await play(annexB([
    sps({ poc: ue(2) }),
    pps(),
    slice({ type: "I", frameNum: 1, data: intra }),
    slice({ type: "P", frameNum: 1, firstMb: 1, data: ue(1) }),
    slice({ type: "P", frameNum: 2, data: ue(2) }),
    slice({ type: "I", frameNum: 3, data: intra + intra }),
  ]));
  assert.deepEqual(frames.map((f) => [f.metadata().frameNum, f.concealed]), [
    [3, false],
  ]);
});

Deno.test("showUnrecovered gives the frames before recovery, as concealed", async () => {
  for (const clip of [OPEN_GOP, REFRESH]) {
    const { pixels } = await play(cut(clip, 2));
    const all = await play(cut(clip, 2), { showUnrecovered: true });
    const early = picturesOf(clip).length - 2 - pixels.length;
    assert.equal(flagsOf(all), "1".repeat(early) + "0".repeat(pixels.length));
    assert.deepEqual(all.pixels.slice(early), pixels);
  }
});

Deno.test("a frame is concealed until a recovery point heals it, and no longer", async () => {
  for (const clip of [OPEN_GOP, REFRESH]) {
    const clean = (await play(clip)).pixels;
    for (let lost = 0; lost < 16; lost++) {
      const pictures = picturesOf(clip);
      const last = pictures[lost].pop();
      pictures[lost].push(last.subarray(0, last.length >> 1));
      const result = await play(annexB(pictures.flat()));
      assert.match(flagsOf(result), /1.*0000$/, `at ${lost}`);
      result.frames.forEach(({ concealed }, i) => {
        if (!concealed) assert.equal(result.pixels[i], clean[i]);
      });
    }
  }
});

slowTest(
  "when a whole picture is lost, every frame that differs is concealed",
  async () => {
    for (const clip of [OPEN_GOP, REFRESH, fixture("temporal-direct.264")]) {
      const clean = (await play(clip)).pixels;
      const pictures = picturesOf(clip);
      for (let lost = 1; lost < pictures.length; lost++) {
        // Its SEI survives, and so seems to belong to the next picture.
        const rest = pictures[lost].filter((unit) => !isSlice(unit));
        const result = await play(annexB(pictures.with(lost, rest).flat()));
        result.frames.forEach(({ concealed }, i) => {
          assert(concealed || clean.includes(result.pixels[i]), `at ${lost}`);
        });
      }
    }
  },
);

Deno.test("a slice that comes twice changes no frame", async () => {
  for (const clip of [OPEN_GOP, REFRESH, BASELINE]) {
    const twice = unitsOf(clip).flatMap((unit) =>
      isSlice(unit) ? [unit, unit] : [unit]
    );
    const { pixels, events } = await play(annexB(twice));
    assert.deepEqual(pixels, (await play(clip)).pixels);
    assert(events.includes("invalid"));
  }
});

Deno.test("a still scene of identical IDR pictures keeps all its frames", async () => {
  const intra = ue(3) + "111";
  const whole = slice({ type: "IDR", data: intra.repeat(2) });
  const other = slice({ type: "IDR", data: intra + ue(2) + "111" });
  const halves = [0, 1].map((firstMb) =>
    slice({ type: "IDR", firstMb, data: intra })
  );
  const cases = [
    [3, [whole, whole, whole]],
    [5, [whole, whole, whole, whole, whole]],
    [2, [...halves, ...halves]],
    [2, [whole, nalOf(9, "000"), whole]],
    [2, [whole, pps(), whole]],
    [3, [other, whole, whole]],
    [1, [whole, whole], ["invalid"]],
  ];
  for (const [count, units, damage = []] of cases) {
    const bytes = annexB([sps({ poc: ue(2) }), pps(), ...units]);
    const result = await play(bytes);
    assert.deepEqual([flagsOf(result), result.events], [
      "0".repeat(count),
      damage,
    ]);
  }
});

Deno.test("a key frame is asked for once, and again if it comes damaged", async () => {
  const without = (...lost) =>
    play(annexB(
      picturesOf(BASELINE).flatMap((units, i) =>
        lost.includes(i) ? units.slice(0, -1) : units
      ),
    ));
  const [loss, ask] = ["missing-slice", "key-frame-needed"];
  assert.deepEqual((await without(2, 4)).events, [loss, ask, loss]);
  assert.deepEqual((await without(2, 8)).events, [loss, ask, loss, ask]);
  assert.deepEqual((await without(2, 9)).events, [loss, ask, loss, ask]);
  const gap = await play(annexB(picturesOf(BASELINE).toSpliced(2, 1).flat()));
  assert.deepEqual(gap.events, ["missing-reference", ask]);
  assert.equal(flagsOf(gap), "00111110000");

  const pictures = picturesOf(OPEN_GOP);
  const b = pictures.find(([unit]) => unit[0] === 1);
  b[0] = b[0].subarray(0, 6);
  const { events } = await play(annexB(pictures.flat()));
  assert(events.length > 0 && !events.includes(ask));
});

slowTest(
  "no flipped bit in a parameter set ends a stream that goes on",
  async () => {
    const doubts = new Set();
    for (const clip of [BASELINE, fixture("monochrome.264")]) {
      const [sps, pps, ...rest] = picturesOf(clip).slice(0, 2).flat();
      const good = [sps, pps, ...rest];
      const expected = (await play(annexB(good))).pixels;
      const damaged = (set) =>
        Array.from(
          { length: Math.min(8 * set.length, 112) },
          (_, i) => flipped(set, i),
        );
      const middles = [
        ...damaged(sps).map((set) => [set, pps]),
        ...damaged(pps).map((set) => [sps, set]),
      ];
      for (const sets of middles) {
        const { error, pixels, events } = await play(
          annexB([...good, ...sets, ...rest, ...good]),
          { maxWidth: 176, maxHeight: 96 },
        );
        assert.ifError(error);
        assert.deepEqual(pixels.slice(-2), expected);
        for (const event of events) doubts.add(event);
      }
    }
    assert(doubts.has("unsupported") && doubts.has("limit"));
  },
);

Deno.test("a tool or size that is meant is refused, whatever the profile says", async () => {
  const groups = [
    sps({ high: ue(1) + ue(0) + ue(0) + "00" }),
    pps({ sliceGroups: ue(1) + ue(1) }),
    slice({ type: "IDR", poc: 0 }),
  ];
  const huge = [
    sps({ widthInMbs: 4000, heightInMapUnits: 4000 }),
    pps(),
    slice({ type: "IDR", poc: 0 }),
  ];
  const good = unitsOf(OPEN_GOP);
  for (const [bad, code] of [[groups, "unsupported"], [huge, "limit"]]) {
    const slices = bad.filter((u) => isSlice(u.data ?? u));
    const endless = Array.from(
      { length: 1001 },
      (_, i) => slices[i % slices.length],
    );
    const cases = [
      [[...bad, ...good], 0],
      [[...good, ...bad], 30],
      [[...good, ...bad, ...bad, ...good], 30],
      [[...good, ...bad, ...endless, ...good], 30],
      [[...good, ...bad, ...good], 30, { strict: true }],
    ];
    for (const [units, count, options] of cases) {
      const { error, frames } = await play(annexB(units), options);
      assert.deepEqual([error?.code, frames.length], [code, count]);
    }
  }
});

Deno.test("a deep format in mid-stream needs its profile, or a second sign", async () => {
  const good = unitsOf(OPEN_GOP);
  const deep = unitsOf(fixture("high-10.264"));
  const mislabelled = deep.map((unit) =>
    isSps(unit) ? unit.with(1, 100) : unit
  );
  for (
    const [middle, count] of [[deep, 2], [mislabelled, 0], [[
      ...mislabelled,
      ...mislabelled,
    ], 2]]
  ) {
    const { error, frames } = await play(annexB([...good, ...middle, ...good]));
    assert.ifError(error);
    assert.equal(frames.length, 60 + count);
    assert.equal(frames.filter((f) => f.format === "I420P10").length, count);
  }
});

Deno.test("SP slices that keep coming in a High profile are refused", async () => {
  const stream = (types) =>
    annexB([
      sps({ poc: ue(2), high: ue(1) + ue(0) + ue(0) + "00" }),
      pps(),
      slice({ type: "IDR", data: (ue(3) + "111").repeat(2) }),
      ...types.map((type, i) => slice({ type, frameNum: i + 1, data: ue(2) })),
    ]);
  assert.ifError((await play(stream(["SP", "P", "SP", "P"]))).error);
  const { error } = await play(stream(["SP", "P", "SP", "P", "SP"]));
  assert.match(error.message, /SP and SI/);
});

Deno.test("a damaged stream gives the same frames whatever its instance did before", async () => {
  const clips = [
    OPEN_GOP,
    REFRESH,
    BASELINE,
    ...["mbaff-cabac", "mbaff-cavlc", "monochrome", "temporal-direct"]
      .concat("pcm-cabac").map((name) => fixture(`${name}.264`)),
  ].map(unitsOf);
  const edit = fc.record({
    unit: fc.noBias(fc.nat(999)),
    bit: fc.oneof(fc.nat(63), fc.noBias(fc.nat(9999))),
    kind: fc.constantFrom("flip", "flip", "drop", "cut"),
  });
  // Without their first slices, streams refer to pictures that were never written.
  const start = fc.noBias(fc.nat(8));
  const stream = fc.tuple(fc.constantFrom(...clips), start, fc.array(edit)).map(
    ([clip, start, edits]) => {
      const units = clip.toSpliced(2, start);
      for (const { unit, bit, kind } of edits) {
        if (units.length === 0) break;
        const i = unit % units.length, at = bit % (8 * units[i].length);
        if (kind === "drop") units.splice(i, 1);
        else if (kind === "cut") units[i] = units[i].slice(0, 1 + (at >> 3));
        else units[i] = flipped(units[i], at);
      }
      return annexB(units);
    },
  );
  const wasm = decodeEmbedded(WASM);
  const property = fc.asyncProperty(stream, stream, async (before, damaged) => {
    // The pool goes by module, so the first use of this one has a new instance.
    const modules = { h264: await WebAssembly.compile(wasm) };
    const options = { modules, showUnrecovered: true, maxPixels: 2 ** 17 };
    const fresh = await play(damaged, options);
    await play(before, options);
    const reused = await play(damaged, options);
    assert.deepEqual(
      [reused.pixels, reused.events, reused.error?.message],
      [fresh.pixels, fresh.events, fresh.error?.message],
    );
  });
  await fc.assert(property, { seed: 264, numRuns: share(60) });
});
