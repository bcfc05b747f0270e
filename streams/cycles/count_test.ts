import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { slowTest } from "../../verify/harness/property.ts";
import { captureOf } from "../../verify/features/rtp/capture_writer.ts";
import {
  draftsOf,
  picturesOf,
  write,
} from "../../verify/features/rtp/sender.ts";
import { countCycles } from "./mod.ts";

const fixture = (name) =>
  Deno.readFileSync(new URL(`../../fixtures/${name}`, import.meta.url));
const sum = (items, key) => items.reduce((total, item) => total + item[key], 0);

Deno.test("The parts of a report add up, and agree with the vectors", async () => {
  for (const entropy of ["CAVLC", "CABAC"]) {
    let expected = "";
    const video = fixture(`mbaff-${entropy.toLowerCase()}.264`);
    const report = await countCycles(video, {
      strict: true,
      onVectors: (file, text) => file === "expected.hex" && (expected += text),
    });
    const { sliceTypes, cycles, bits, requiredClock } = report;
    assert.deepEqual(
      sliceTypes.map((kind) => `${kind.entropy} ${kind.type}`),
      [`${entropy} I`, `${entropy} P`, `${entropy} B`],
    );
    assert.deepEqual([report.frames, report.macroblocks], [12, 792]);
    const elements = sliceTypes.flatMap((kind) => Object.values(kind.elements));
    assert.equal(sum(elements, "cycles"), cycles);
    assert.equal(sum(elements, "bits"), bits);
    assert.ok(bits < 8 * video.length && bits > 7 * video.length);
    const counts = expected.match(/(?<=_)[\da-f]{4}$/gm);
    assert.equal(counts.length, report.commands);
    assert.equal(counts.reduce((all, n) => all + parseInt(n, 16), 0), cycles);
    assert.equal(report.bitsPerSecond, bits * 50e6 / cycles);
    assert.equal(requiredClock.mean, cycles * 30 / 12);
    assert.ok(requiredClock.worst > requiredClock.mean);
  }
});

Deno.test("The worst picture sets the clock, at the frame rate that is given", async () => {
  const video = fixture("mbaff-cavlc.264");
  const first = await countCycles(video, { frames: 1 });
  const all = await countCycles(video, { frameRate: 100 });
  assert.equal(first.frames, 1);
  assert.equal(all.requiredClock.worstPicture, 0);
  assert.equal(all.requiredClock.worst, 100 * first.cycles);
});

slowTest(
  "The count does not depend on the container or on chunks",
  async () => {
    const raw = fixture("open-gop.264");
    const { cycles, frameRate } = await countCycles(raw);
    const chunks = [
      raw.subarray(0, 5),
      raw.subarray(5, 999),
      raw.subarray(999),
    ];
    const streamed = await countCycles(ReadableStream.from(chunks));
    assert.deepEqual([streamed.cycles, streamed.frameRate], [
      cycles,
      frameRate,
    ]);
    const reports = [];
    for (const type of ["mp4", "mkv", "m2t", "avi", "flv"]) {
      const file = fixture(`containers/open-gop.${type}`);
      reports.push(await countCycles(file));
      reports.push(await countCycles(ReadableStream.from([file])));
    }
    for (const report of reports) {
      assert.equal(report.frames, 50);
      assert.deepEqual(report, reports[0]);
    }
    const capture = await countCycles(fixture("camera.pcap"), { frames: 3 });
    assert.equal(capture.frames, 3);
  },
);

Deno.test("A capture has the frame rate of its times, once there are enough", async () => {
  const drafts = draftsOf(picturesOf(fixture("baseline-slices-crop.264")));
  const capture = captureOf(
    drafts.map((draft) => write({ ...draft, timestamp: 5 * draft.timestamp })),
  );
  assert.equal((await countCycles(capture)).frameRate, 5);
  const stated = await countCycles(fixture("baseline-slices-crop.264"));
  const short = await countCycles(capture, { frames: 1 });
  assert.equal(short.frameRate, stated.frameRate);
});

Deno.test("Damage is an event, and the other slices still count", async () => {
  const video = fixture("mbaff-cabac.264");
  const cut = video.subarray(0, video.length - 40);
  const errors = [];
  const report = await countCycles(Buffer.concat([cut, video]), {
    onEvent: ({ error }) => errors.push(error),
  });
  assert.deepEqual(errors.map(({ code }) => code), ["truncated"]);
  assert.equal(report.frames, 24);
  assert.ok(report.macroblocks > 23 * 66 && report.macroblocks < 24 * 66);
  await assert.rejects(countCycles(cut, { strict: true }), errors[0]);
});

Deno.test("What the model lacks is refused by name, and exports nothing", async () => {
  const onWaveform = () => assert.fail("It wrote a waveform");
  for (
    const [file, message] of [
      ["high-422.264", /cycle model lacks 4:2:2 chroma/],
      ["high-10.264", /cycle model lacks 10-bit samples/],
      ["containers/mjpeg.avi", /expected H.264, found JPEG/],
      ["containers/bare.h263", /H.263/],
    ]
  ) {
    await assert.rejects(countCycles(fixture(file), { onWaveform }), {
      name: "DecodeError",
      code: "unsupported",
      message,
    });
  }
  await assert.rejects(countCycles(new Uint8Array(0)), /empty/);
  for (
    const options of [{ frames: 0 }, { frameRate: "25" }, { onVectors: 1 }]
  ) {
    await assert.rejects(countCycles(new Uint8Array(0), options), TypeError);
  }
});

Deno.test("A signal stops the count, and the source", async () => {
  const controller = new AbortController();
  let cancelled = false;
  const endless = new ReadableStream({
    pull: (stream) => stream.enqueue(fixture("mbaff-cavlc.264")),
    cancel: () => void (cancelled = true),
  });
  await assert.rejects(
    countCycles(endless, {
      signal: controller.signal,
      onVectors: () => controller.abort(),
    }),
    { name: "AbortError" },
  );
  assert.ok(cancelled);
});

Deno.test("The waveform comes in small pieces, and shows every cycle", async () => {
  const pieces = [];
  const report = await countCycles(fixture("mbaff-cavlc.264"), {
    frames: 1,
    onWaveform: (text) => pieces.push(text),
  });
  assert.ok(pieces.length > 5 && pieces.every(({ length }) => length < 70e3));
  const [head, body] = pieces.join("").split("$enddefinitions $end\n");
  const signals = new Map(
    [...head.matchAll(/^\$var wire (\d+) (\S+) (\w+)/gm)]
      .map(([, width, code, name]) => [code, { name, width, rises: 0 }]),
  );
  assert.equal(signals.size, head.match(/\$var/g).length);
  let time = -10;
  for (const line of body.trimEnd().split("\n")) {
    if (line[0] === "#") assert.equal(line, `#${time += 10}`);
    else {
      const [, bits, bit, code] = /^(?:b([01]+) |([01]))(\S+)$/.exec(line);
      assert.ok((bits ?? bit).length <= signals.get(code).width);
      signals.get(code).rises += Number(bit === "1");
    }
  }
  const clk = [...signals.values()].find(({ name }) => name === "clk");
  assert.equal(clk.rises, report.cycles + 1);
});
