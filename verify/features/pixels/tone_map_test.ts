import assert from "node:assert/strict";
import fc from "fast-check";
import { primariesOfProfile } from "../../../core/icc.ts";
import {
  hlgToScene,
  lightToSrgb,
  pqToLight,
  rollOff,
  srgbToLight,
} from "../../../core/transfer.ts";
import { share } from "../../harness/property.ts";
import { makePicture } from "./pictures.ts";
import { copy } from "./test_support.ts";

const SRGB = { format: "RGB", colorSpace: "srgb" };

function flat(samples, colorSpace, rest = {}) {
  return {
    ...makePicture({
      width: 6,
      height: 4,
      format: "I420P10",
      colorSpace: { primaries: "bt2020", matrix: "bt2020-ncl", ...colorSpace },
      sample: (plane) => samples[plane],
    }),
    ...rest,
  };
}

function assertNear(picture, expected, tolerance, options = {}) {
  const pixel = [...copy(picture, { ...SRGB, ...options }).subarray(-3)];
  assert.ok(
    pixel.every((x, i) => Math.abs(x - expected[i]) <= tolerance),
    `${pixel} for ${expected}`,
  );
}

Deno.test("known patches of PQ and HLG get their colours, also when scaled", () => {
  // deno-fmt-ignore
  const patches = {
    pq: [
      [64, 512, 512, 0, 0, 0], [195, 512, 512, 15, 15, 15], [450, 512, 512, 136, 136, 136],
      [573, 512, 512, 229, 229, 229], [723, 512, 512, 255, 255, 255], [198, 439, 772, 246, 0, 0],
      [439, 585, 252, 0, 234, 225], [495, 471, 566, 243, 106, 83], [430, 562, 470, 0, 134, 201],
    ],
    hlg: [
      [152, 512, 512, 16, 16, 16], [502, 512, 512, 137, 137, 137], [721, 512, 512, 229, 229, 229],
      [103, 848, 485, 0, 0, 204], [620, 460, 582, 237, 140, 125], [537, 576, 458, 92, 157, 199],
    ],
  };
  for (const [transfer, rows] of Object.entries(patches)) {
    for (const row of rows) {
      assertNear(flat(row, { transfer }), row.slice(3), 1);
      assertNear(flat(row, { transfer }), row.slice(3), 1, { width: 3 });
    }
  }
});

/** The recipe in floating point, as light from 0 to 1. */
function oracle([y, cb, cr], transfer, peak) {
  const [luma, blue, red] = [
    (y / 4 - 16) / 219,
    (cb / 4 - 128) / 224,
    (cr / 4 - 128) / 224,
  ];
  const signals = [
    luma + 1.4746 * red,
    luma - 0.16455 * blue - 0.57135 * red,
    luma + 1.8814 * blue,
  ]
    .map((signal) => Math.min(Math.max(signal, 0), 1));
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  let light = signals.map(
    { pq: pqToLight, hlg: hlgToScene, bt709: srgbToLight }[transfer],
  );
  if (transfer === "hlg") {
    const gain = 1000 * dot(light, [0.2627, 0.6780, 0.0593]) ** 0.2;
    light = light.map((x) => x * gain);
  }
  light = [[1.660491, -0.587641, -0.07285], [-0.12455, 1.1329, -0.008349], [
    -0.018151,
    -0.100579,
    1.11873,
  ]]
    .map((row) => Math.max(0, dot(row, light)));
  const most = Math.max(...light, 1e-9);
  const gain = transfer === "bt709"
    ? 1
    : rollOff(transfer === "pq" ? peak : 1000)(most) / most / 203;
  return light.map((x) => Math.min(1, x * gain));
}

Deno.test("any sample is mapped as the recipe says, for the stream's own peak", () => {
  const sample = fc.integer({ min: 0, max: 1023 });
  for (
    const [transfer, peak] of [["pq", 150], ["pq", 600], ["pq", 4000], [
      "hlg",
      4000,
    ], ["bt709", 1000]]
  ) {
    const metadata = () => ({
      contentLightLevel: { max: 0 },
      masteringDisplay: { maxLuminance: peak },
    });
    fc.assert(
      fc.property(fc.tuple(sample, sample, sample), (samples) => {
        const pixel = copy(flat(samples, { transfer }, { metadata }), SRGB);
        oracle(samples, transfer, peak).forEach((light, i) => {
          const near = Math.abs(pixel[i] - 255 * lightToSrgb(light)) <= 2;
          assert.ok(
            near || Math.abs(srgbToLight(pixel[i] / 255) - light) < 0.002,
            `${pixel[i]}, ${light}`,
          );
        });
      }),
      { seed: 2100, numRuns: share(1500) },
    );
  }
});

Deno.test("Display P3 is converted; other colours, and any without the option, are not", () => {
  const rgb = { matrix: "rgb", fullRange: true };
  const p3 = (gbr) =>
    makePicture({
      width: 2,
      height: 2,
      format: "I444",
      colorSpace: { ...rgb, primaries: "smpte432" },
      sample: (plane) => gbr[plane],
    });
  // The red of sRGB, as CSS Color 4 gives it in Display P3.
  assertNear(p3([51, 35, 234]), [255, 0, 0], 2);
  for (let grey = 0; grey < 256; grey++) {
    assertNear(p3([grey, grey, grey]), [grey, grey, grey], 0);
  }
  assertNear(p3([51, 35, 234]), [234, 51, 35], 0, { colorSpace: undefined });
  const toP3 = { colorSpace: "display-p3" };
  assertNear(p3([51, 35, 234]), [234, 51, 35], 0, toP3);
  const red = { ...p3([0, 0, 255]), colorSpace: rgb };
  assertNear(red, [234, 51, 35], 1, toP3);
  // The release took any value, and converted nothing.
  for (const colorSpace of ["bt709", "srgb-linear", rgb, null]) {
    assertNear(p3([51, 35, 234]), [234, 51, 35], 0, { colorSpace });
  }
  const plain = makePicture({
    width: 9,
    height: 5,
    colorSpace: { primaries: "bt709" },
  });
  assert.deepEqual(copy(plain, SRGB), copy(plain, { format: "RGB" }));
});

Deno.test("an ICC profile is told by its red, or else by its name", () => {
  const profile = (x) => {
    const view = new DataView(new ArrayBuffer(164));
    [[128, 1], [132, 0x7258595a], [136, 144], [152, x * 65536]].forEach((
      [at, word],
    ) => view.setUint32(at, word));
    return new Uint8Array(view.buffer);
  };
  assert.deepEqual(
    [0.4361, 0.5151, 0.6734].map(profile).map(primariesOfProfile),
    [2, 12, 9],
  );
  assert.equal(primariesOfProfile(profile(0.5151).subarray(0, 150)), 2);
  assert.equal(
    primariesOfProfile(new TextEncoder().encode([..."Display P3"].join("\0"))),
    12,
  );
});
