/** sRGB from HDR and from wide colour. `docs/reference/pixels.md` has the recipe. @module */
import { isHdr } from "../../../core/color_space.ts";
import {
  HLG_GAMMA,
  hlgToScene,
  lightToSrgb,
  NOMINAL_PEAK,
  pqToLight,
  REFERENCE_WHITE,
  rollOff,
  srgbToLight,
} from "../../../core/transfer.ts";
import {
  CURVE_ENTRIES,
  CURVE_SHIFT,
  LEAST_LIGHT_BITS,
  SIGNAL_ENTRIES,
  ToneTable,
} from "../../asm/pixels/memory_map.ts";
import type { Job, Picture } from "./job.ts";
import { channelWeights } from "./matrix.ts";
import type { Rows } from "./rows.ts";
import { floatRows } from "./samples.ts";
import { roundUp, type Workspace } from "./workspace.ts";

/** On linear light, to the primaries of BT.709. They follow from the chromaticities. */
// deno-fmt-ignore
const TO_BT709: Readonly<Record<string, readonly number[]>> = {
  bt2020: [
    1.660491, -0.587641, -0.072850,
    -0.124550, 1.132900, -0.008349,
    -0.018151, -0.100579, 1.118730,
  ],
  smpte432: [
    1.224940, -0.224940, 0,
    -0.042057, 1.042057, 0,
    -0.019638, -0.078636, 1.098274,
  ],
};
// deno-fmt-ignore
const BT709_TO_P3 = [
  0.822462, 0.177538, 0,
  0.033194, 0.966806, 0,
  0.017083, 0.072397, 0.910520,
];
const IDENTITY = [1, 0, 0, 0, 1, 0, 0, 0, 1];
const BT2020_LUMINANCE = [0.2627, 0.6780, 0.0593];

/** The curves of the last picture that was mapped. A stream seldom changes them. */
let cached: { readonly key: string; readonly tables: Float32Array } | undefined;

/** Whether the job names a colour space in which the picture's own RGB would look wrong. */
export function needsToneMap(
  { picture: { colorSpace }, rgbSpace }: Job,
): boolean {
  if (!rgbSpace) return false;
  if (isHdr(colorSpace)) return true;
  return rgbSpace === "srgb"
    ? `${colorSpace.primaries}` in TO_BT709
    : colorSpace.primaries !== "smpte432";
}

/** The matrix from the picture's primaries to those that the job names. */
function primariesMatrix(
  { picture: { colorSpace }, rgbSpace }: Job,
): readonly number[] {
  // HDR that does not name its primaries has those of BT.2100.
  const primaries = colorSpace.primaries ??
    (isHdr(colorSpace) ? "bt2020" : "bt709");
  const first = TO_BT709[primaries] ?? IDENTITY;
  if (rgbSpace === "srgb") return first;
  return first.map((_, i) =>
    [0, 1, 2].reduce(
      (sum, k) => sum + BT709_TO_P3[i - i % 3 + k] * first[3 * k + i % 3],
      0,
    )
  );
}

/** In cd/m². An encoder may write 0, or use the wrong unit. */
function peakOf(picture: Picture): number {
  if (picture.colorSpace.transfer !== "pq") return NOMINAL_PEAK;
  const { contentLightLevel, masteringDisplay } = picture.metadata?.() ?? {};
  return [contentLightLevel?.max, masteringDisplay?.maxLuminance]
    .find((peak = 0) => peak >= 100 && peak <= 10000) ?? NOMINAL_PEAK;
}

/** Fills a curve over light, each entry with the value in the middle of its span. */
function fillCurve(
  table: Float32Array | Int32Array,
  offset: number,
  valueOf: (light: number) => number,
): void {
  const light = new Float32Array(1), bits = new Int32Array(light.buffer);
  for (let i = 0; i < CURVE_ENTRIES; i++) {
    bits[0] = LEAST_LIGHT_BITS + (2 * i + 1 << CURVE_SHIFT - 1);
    table[offset / 4 + i] = valueOf(light[0]);
  }
}

function curvesOf(picture: Picture): Float32Array {
  const { transfer } = picture.colorSpace, peak = peakOf(picture);
  const key = `${transfer} ${peak}`;
  if (cached?.key === key) return cached.tables;
  const tables = new Float32Array(ToneTable.Size / 4);
  // Ordinary video is shown as if it had sRGB's curve, so wide video is too.
  const toLight = {
    pq: (signal: number) => pqToLight(signal) / REFERENCE_WHITE,
    hlg: hlgToScene,
    linear: (signal: number) => signal,
  }[transfer as string] ?? srgbToLight;
  for (let i = 0; i < SIGNAL_ENTRIES; i++) {
    tables[ToneTable.ToLight / 4 + i] = toLight(i / (SIGNAL_ENTRIES - 1));
  }
  if (transfer === "hlg") {
    const white = peak / REFERENCE_WHITE;
    fillCurve(
      tables,
      ToneTable.Ootf,
      (scene) => white * scene ** (HLG_GAMMA - 1),
    );
  }
  if (isHdr(picture.colorSpace)) {
    const eetf = rollOff(peak);
    fillCurve(
      tables,
      ToneTable.RollOff,
      (light) => eetf(light * REFERENCE_WHITE) / (light * REFERENCE_WHITE),
    );
  }
  fillCurve(
    new Int32Array(tables.buffer),
    ToneTable.ToByte,
    (light) => light < 1 ? Math.round(255 * lightToSrgb(light)) : 255,
  );
  cached = { key, tables };
  return tables;
}

/** Red, green and blue of the job's colour space, as rows of bytes. The job is scaled before it is mapped. */
export function toneMappedRows(workspace: Workspace, job: Job): Rows[] {
  const { picture, width } = job;
  const { transfer } = picture.colorSpace;
  const inputs = [0, 1, 2].map((i) =>
    floatRows(workspace, job, i, { spanX: 1, spanY: 1 })
  );
  const stride = roundUp(width, 16);
  const out = workspace.allocate(3 * stride);
  const tables = workspace.allocate(ToneTable.Size);
  const put = (offset: number, values: ArrayLike<number>): void =>
    workspace.floats.set(values, (tables + offset) / 4);
  put(0, curvesOf(picture));
  put(
    ToneTable.Signal,
    channelWeights(picture).flatMap(({ gains, bias }) => [...gains, bias])
      .map((weight) => weight * (SIGNAL_ENTRIES - 1) / 255),
  );
  put(ToneTable.Luminance, BT2020_LUMINANCE);
  put(ToneTable.Primaries, primariesMatrix(job));

  const [y, cb, cr] = inputs.map(({ address }) => address);
  const [hlg, rollsOff] = [transfer === "hlg", isHdr(picture.colorSpace)];
  let loaded: number | undefined;
  const load = (row: number): void => {
    if (row === loaded) return;
    for (const input of inputs) input.load(loaded = row);
    workspace.kernels.toneMap(
      y,
      cb,
      cr,
      tables,
      out,
      stride,
      width,
      hlg,
      rollsOff,
    );
  };
  return [0, 1, 2].map((i) => ({ address: out + i * stride, load }));
}
