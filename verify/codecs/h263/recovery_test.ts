import assert from "node:assert/strict";
import { decodeSegments } from "../../../core/h263/segments.ts";
import { PictureLayerReader } from "../../../core/h263/picture_layer.ts";
import { times } from "../../harness/dice.ts";
import { assertFrames, decode, PATHS } from "./decode.ts";
import { writePicture } from "./model/picture_writer.ts";

// Pictures one macroblock wide, so that each is a GOB or a slice of its own.
const ROWS = 5;

const flat = (level) => ({
  kind: "intra",
  stuffing: 0,
  quant: 4,
  dquant: false,
  intraMode: 0,
  differences: [],
  blocks: times(6, () => ({ intraDc: level, levels: [], escapes: false })),
});

/** A picture whose row `y` is flat at `level + y`. */
function picture(
  level,
  { annexes = "", rows = times(ROWS, (y) => y), ...rest } = {},
) {
  const segments = rows.map((address) => ({
    address,
    quant: 4,
    aligned: true,
    macroblocks: [flat(level + address)],
  }));
  return {
    variant: "plus",
    width: 16,
    height: 16 * ROWS,
    annexes,
    type: "I",
    temporalReference: level,
    roundsDown: false,
    supplement: [],
    segments,
    ...rest,
  };
}

const startCodes = (bytes) =>
  [...bytes.keys()].filter((i) =>
    !bytes[i] && !bytes[i + 1] && bytes[i + 2] >= 128
  );

/** Decodes `bytes` behind a sound picture, and gives the level of each row. */
async function after(bytes, options = {}) {
  const outcomes = [];
  for (const entropy of PATHS) {
    outcomes.push(
      await decode([writePicture(picture(10)), Uint8Array.from(bytes)], {
        entropy,
        ...options,
      }),
    );
  }
  assert.deepEqual(outcomes[0], outcomes[1]);
  const [{ frames, errors, concealed }] = outcomes;
  assert.deepEqual(concealed, [false, errors.length > 0]);
  return {
    rows: times(ROWS, (y) => frames[1][256 * y]),
    errors: errors.join("\n"),
  };
}

for (const [name, annexes] of [["GOB", ""], ["slice", "K"]]) {
  const sound = writePicture(picture(50, { annexes })),
    starts = startCodes(sound);

  Deno.test(`Each absent ${name} is taken from the picture before`, async () => {
    for (const rows of [[0, 1, 3, 4], [1, 2, 3, 4], [0, 1], [2]]) {
      const { rows: levels, errors } = await after(
        writePicture(picture(50, { annexes, rows })),
      );
      assert.deepEqual(
        levels,
        times(ROWS, (y) => (rows.includes(y) ? 50 : 10) + y),
      );
      assert.match(
        errors,
        RegExp(
          `^missing-slice: A picture lacks ${ROWS - rows.length} of its 5`,
        ),
      );
    }
  });

  Deno.test(`Decoding recovers at the ${name} behind an invalid codeword`, async () => {
    const { rows, errors } = await after(
      sound.with(starts[2] + 4, 0).with(starts[2] + 5, 0x10),
    );
    assert.deepEqual(rows, [50, 51, 12, 53, 54]);
    assert.match(
      errors,
      /^invalid: Cannot parse \w+ as its codeword is invalid .*macroblock 2/,
    );
  });

  Deno.test(`A ${name} that is cut short anywhere does not take the next with it`, async () => {
    for (let end = starts[2]; end < starts[3] - 1; end++) {
      const { rows } = await after([
        ...sound.subarray(0, end),
        ...sound.subarray(starts[3]),
      ]);
      assert.deepEqual(
        rows.toSpliced(2, 1),
        [50, 51, 53, 54],
        `cut at ${end - starts[2]}`,
      );
    }
  });

  Deno.test(`A ${name} whose picture header is lost does not overwrite the picture before`, async () => {
    const next = writePicture(picture(90, { annexes }));
    const { rows, errors } = await after([
      ...sound,
      ...next.subarray(starts[1]),
    ]);
    assert.deepEqual(rows, [50, 51, 52, 53, 54]);
    assert.match(errors, /picture header is lost/);
  });

  Deno.test(`The first ${name} to arrive at an address stays`, async () => {
    const twice = picture(50, { annexes, rows: [0, 1, 1, 2, 3, 4] });
    twice.segments[2].macroblocks = [flat(99)];
    const { rows, errors } = await after(writePicture(twice));
    assert.deepEqual(rows, [50, 51, 52, 53, 54]);
    assert.match(errors, /comes twice/);
  });
}

Deno.test("A picture that ends early is truncated, and stuffing or an end of sequence is no damage", async () => {
  const sound = writePicture(picture(50));
  const cut = await after(sound.subarray(0, -2));
  assert.deepEqual(cut.rows, [50, 51, 52, 53, 14]);
  assert.match(cut.errors, /^truncated: .*macroblock 4/);
  for (const tail of [[0, 0, 0, 0], [0, 0, 0xfc], [0xff, 0xff]]) {
    assert.equal((await after([...sound, ...tail])).errors, "");
  }
});

Deno.test("Concealment follows the motion around a loss, unless it is told not to", async () => {
  const moving = picture(50, { type: "P", annexes: "D", rows: [0, 1, 3] });
  for (const segment of moving.segments) {
    const blocks = times(6, () => ({ levels: [], escapes: false }));
    segment.macroblocks = [{
      ...flat(0),
      kind: "inter",
      differences: [[0, 32]],
      blocks,
    }];
  }
  const rowsWith = async (concealment) =>
    (await after(writePicture(moving), { concealment })).rows;
  assert.deepEqual(await rowsWith("motion"), [11, 12, 13, 14, 14]);
  assert.deepEqual(await rowsWith("slice-copy"), [11, 12, 12, 14, 14]);
  assert.deepEqual(await rowsWith("frame-copy"), [10, 11, 12, 13, 14]);
});

Deno.test("What a first picture lacks is grey, whatever an earlier decoder left", async () => {
  await decode([writePicture(picture(200)), writePicture(picture(210))]);
  const { frames } = await decode([writePicture(picture(128, { rows: [0] }))]);
  assertFrames(frames, [new Uint8Array(384 * ROWS).fill(128)], "grey");
});

Deno.test("Overlapping slices cannot make a picture cost more than a few", () => {
  const header = new PictureLayerReader().read(
    writePicture(
      picture(0, {
        annexes: "K",
        height: 1152,
        rows: times(72, (y) => 71 - y),
      }),
    ),
  );
  let work = 0;
  decodeSegments(header, ({ position, address }) => {
    work += 72 - address;
    return { position, address: 72, fault: 1 };
  }, () => {});
  assert.ok(work <= 4 * 72, `${work} macroblocks`);
});

Deno.test("A flood of broken segments gives few errors, and faults cost no sound one", async () => {
  const sound = writePicture(picture(50)), starts = startCodes(sound);
  const withFlood = (segment) =>
    after([
      ...sound.subarray(0, starts[2]),
      ...times(12, () => [...segment]).flat(),
      ...sound.subarray(starts[2]),
    ]);
  const repeated = await withFlood(sound.subarray(starts[1], starts[2]));
  assert.deepEqual(repeated.rows, [50, 51, 52, 53, 54]);
  assert.equal(repeated.errors.match(/comes twice/g).length, 8);
  const noise = await withFlood([0, 0, 0xe4, 0xff]);
  assert.deepEqual(noise.rows, [50, 51, 12, 13, 14]);
  assert.equal(noise.errors.match(/Cannot parse GN/g).length, 8);
});

Deno.test("Slices of 4CIF are read with and without FFmpeg's extra bit", () => {
  const quantsOf = (fields) => {
    const first = writePicture(
      picture(0, { annexes: "K", width: 704, height: 576, rows: [0] }),
    );
    const bits = `${"0".repeat(16)}1 1 00000000001 ${fields} 1111`.replaceAll(
      " ",
      "",
    );
    const slice = bits.match(/.{1,8}/g).map((byte) =>
      parseInt(byte.padEnd(8, "1"), 2)
    );
    const quants = [];
    decodeSegments(
      new PictureLayerReader().read(Uint8Array.of(...first, ...slice)),
      (start) => {
        quants.push(start.quant);
        return { ...start, address: start.address + 1, fault: 0 };
      },
      assert.fail,
    );
    return quants;
  };
  assert.deepEqual(quantsOf("00101 1 01"), [4, 5]);
  assert.deepEqual(quantsOf("10101 1 11"), [4, 21]);
  assert.deepEqual(quantsOf("1 00101 1 01"), [4, 5]);
  assert.deepEqual(quantsOf("1 11110 1 01"), [4, 30]);
});
