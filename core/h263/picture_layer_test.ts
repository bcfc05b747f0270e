import assert from "node:assert/strict";
import { PictureLayerReader } from "./picture_layer.ts";
import { readSorensonLayer } from "./sorenson_layer.ts";

const u = (count, value) => value.toString(2).padStart(count, "0");

function bytesOf(...fields) {
  const bytes = fields.join("").replaceAll(" ", "").match(/.{1,8}/g);
  return Uint8Array.from(bytes, (bits) => parseInt(bits.padEnd(8, "0"), 2));
}

const start = (tr) => `${u(17, 1)} 00000 ${u(8, tr)} 10 000`;
const flags = (letters, used) =>
  [...letters].map((letter) => Number(used.includes(letter))).join("");

/** A QCIF picture without PLUSPTYPE. */
const plain = (tr, annexes = "") =>
  bytesOf(
    start(tr),
    "010 0",
    flags("DEFG", annexes),
    "00101",
    flags("C", annexes),
    "0",
  );

/** `between` are the fields from CPFMT up to PQUANT. */
function plus(
  {
    tr = 0,
    format = 2,
    clock = 0,
    annexes = "",
    type = 0,
    ufep = 1,
    between = "",
  },
) {
  const optional = `${u(3, format)} ${clock} ${
    flags("DEFIJKNRST", annexes)
  } 1 ${flags("UV", annexes)} 0`;
  return bytesOf(
    start(tr),
    "111",
    u(3, ufep),
    ufep ? optional : "",
    u(3, type),
    flags("PQ", annexes),
    "0 001",
    flags("C", annexes),
    between,
    "00101 0 11111111",
  );
}

const read = (data) => new PictureLayerReader().read(data);

Deno.test("A baseline header has the standard's size, pixel shape and clock", () => {
  const { width, height, quant, start, profile, metadata } = read(plain(0));
  assert.deepEqual([width, height, quant, start, profile], [
    176,
    144,
    5,
    50,
    "Baseline",
  ]);
  assert.deepEqual([metadata.pixelAspectRatio, metadata.frameRate], [
    [12, 11],
    30000 / 1001,
  ]);
});

Deno.test("A custom format has its own size and pixel shape", () => {
  const custom = (code, epar = "") =>
    read(
      plus({
        format: 6,
        annexes: "IT",
        between: `${u(4, code)} ${u(9, 74)} 1 ${u(9, 43)} ${epar}`,
      }),
    );
  const { width, height, quant, profile, metadata } = custom(
    15,
    u(8, 64) + u(8, 45),
  );
  assert.deepEqual([width, height, quant, profile], [
    300,
    172,
    5,
    "H.263+ with Annexes I, T",
  ]);
  assert.deepEqual(metadata.coded, { width: 304, height: 176, x: 0, y: 0 });
  assert.deepEqual(metadata.pixelAspectRatio, [64, 45]);
  assert.deepEqual(custom(5).metadata.pixelAspectRatio, [40, 33]);
  assert.equal(custom(9).metadata.pixelAspectRatio, undefined);
  assert.equal(custom(15, u(16, 0)).metadata.pixelAspectRatio, undefined);
});

Deno.test("Time follows the temporal reference as it wraps, and never stands still", () => {
  const reader = new PictureLayerReader();
  const times = [250, 253, 24, 24].map((tr) =>
    reader.read(plain(tr)).timestamp
  );
  assert.deepEqual(times, [0, 100_100, 1_001_000, 1_034_367]);
  reader.reset();
  assert.equal(reader.read(plain(90)).timestamp, 0);
});

Deno.test("A custom clock holds for later pictures, whose temporal reference has ten bits", () => {
  const reader = new PictureLayerReader();
  const first = reader.read(plus({ clock: 1, between: `0 ${u(7, 72)} 00` }));
  const next = reader.read(plus({ ufep: 0, type: 1, tr: 44, between: "01" }));
  assert.deepEqual([first.metadata.frameRate, next.timestamp, next.quant], [
    25,
    12_000_000,
    5,
  ]);
});

Deno.test("Each annex that is not built is named", () => {
  const refusals = [
    ...[..."CEG"].map((annex) => [plain(0, annex), annex]),
    ...[..."CENPQRUV"].map((annex) => [plus({ annexes: annex }), annex]),
    ...[..."MOOO"].map((annex, i) => [plus({ type: 2 + i }), annex]),
    [plus({ annexes: "K", between: "10" }), "K"],
  ];
  for (const [data, annex] of refusals) {
    assert.match(read(data).unsupported, RegExp(`\\(Annex ${annex}\\)$`));
  }
  assert.equal(
    read(plus({ annexes: "DK", between: "1 01" })).unsupported,
    undefined,
  );
});

Deno.test("A broken header says what is wrong, and an end of sequence is no picture", () => {
  const refused = (data, code, message) =>
    assert.throws(() => read(data), { code, message });
  refused(plain(0).subarray(0, 5), "truncated", /PTYPE/);
  refused(
    bytesOf(start(0), "010 00000 00000 00"),
    "invalid",
    /PQUANT as it must be in 1..31/,
  );
  refused(
    bytesOf(start(0), "110 00000 00101 00"),
    "invalid",
    /custom source format/,
  );
  refused(plus({ ufep: 0 }), "missing-parameter-set", /earlier one/);
  refused(Uint8Array.of(1, 2, 3), "invalid", /start code/);
  assert.equal(read(Uint8Array.of(0, 0, 0xfc)), undefined);
});

Deno.test("Sorenson's header has named sizes, any other, and disposable pictures", () => {
  const sorenson = (size, type) =>
    readSorensonLayer(
      bytesOf(u(17, 1), u(5, 1), u(8, 0), size, u(2, type), "1 00101 0"),
    );
  const summary = (
    { width, height, type, reference },
  ) => [width, height, type, reference];
  assert.deepEqual(summary(sorenson("101", 0)), [320, 240, "I", true]);
  assert.deepEqual(summary(sorenson(`001 ${u(16, 1921)} ${u(16, 3)}`, 2)), [
    1921,
    3,
    "P",
    false,
  ]);
  assert.throws(() => sorenson(`000 ${u(16, 5)}`, 0), /CustomWidth/);
  assert.throws(() => sorenson("101", 3), /PictureType/);
});
