/** The rows of the RGB formats and of grey. @module */
import { samplingOf } from "../../../core/picture.ts";
import { MATRIX } from "../../asm/pixels/memory_map.ts";
import type { PlaneFormat } from "./formats.ts";
import { jfifRows } from "./jfif.ts";
import { depthOf, isScaled, type Job, Region } from "./job.ts";
import {
  channelWeights,
  grayWeights,
  isLifted,
  isRgb,
  packMatrix,
} from "./matrix.ts";
import { combine, repeatChroma, type Rows } from "./rows.ts";
import { floatRows, mixRows, sampleRows } from "./samples.ts";
import { needsToneMap, toneMappedRows } from "./tone_map.ts";
import { roundUp, type Workspace } from "./workspace.ts";

/** A byte for each pixel. */
const FULL = { spanX: 1, spanY: 1, depth: 8, bytes: 1 };

/** A byte for each pixel, from black at 0 to white at 255. */
export function grayRows(workspace: Workspace, job: Job): Rows {
  const { picture, width } = job;
  if (isRgb(picture) || new Region(job, 0).bytes === 2) {
    const weights = grayWeights(picture);
    const inputs = weights.gains
      .map((_, i) => floatRows(workspace, job, i, FULL));
    return mixRows(workspace, inputs, weights, width, FULL);
  }
  workspace.words.set(packMatrix(picture, false), MATRIX / 2);
  const luma = sampleRows(workspace, job, 0, FULL);
  const { toGray } = workspace.kernels;
  return combine(
    workspace,
    [luma],
    width,
    (out) => toGray(luma.address, out, width),
  );
}

/** Pixels of an RGB format. */
export function rgbRows(
  workspace: Workspace,
  job: Job,
  { bytes, swapped }: PlaneFormat,
): Rows {
  const { picture, width } = job;
  const { depth } = samplingOf(picture.format), deep = depth > 8;
  const maps = needsToneMap(job);
  if (!maps && !isRgb(picture) && !isLifted(picture)) {
    if (picture.jfif && !deep && !isScaled(job)) {
      return jfifRows(workspace, job, bytes, swapped);
    }
    // Scaled, deep samples are worth more than their rounding to whole ones.
    // The quick way has no room for more than 14 bits.
    if (!deep || !isScaled(job) && depth <= 14) {
      return fixedPointRows(workspace, job, bytes, swapped);
    }
  }
  const channels = (maps ? toneMappedRows : channelRows)(workspace, job);
  if (swapped) channels.reverse();
  const [first, second, third] = channels.map(({ address }) => address);
  const { packRgb } = workspace.kernels;
  return combine(
    workspace,
    channels,
    width * bytes,
    (out) => packRgb(first, second, third, out, width, bytes),
  );
}

/** The quick way, for whole samples of YCbCr. */
function fixedPointRows(
  workspace: Workspace,
  job: Job,
  bytes: number,
  swapped: boolean,
): Rows {
  const { kernels } = workspace, { picture, width } = job;
  const regions = [0, 1, 2].map((i) => new Region(job, i));
  const deep = regions[0].bytes === 2;
  workspace.words.set(packMatrix(picture, swapped, deep), MATRIX / 2);
  // Scaling takes chroma straight to the output's own resolution.
  const formats = isScaled(job) ? [FULL, FULL, FULL] : regions;
  const rows = formats.map((format, i) =>
    sampleRows(workspace, job, i, format)
  );
  const [y, cb, cr] = rows.map(({ address }) => address);
  const { spanX, spanY, depth } = formats[1], lumaDepth = formats[0].depth;
  const count = Math.ceil(width / spanX), halved = spanX === 2;
  const terms = combine(
    workspace,
    rows.slice(1),
    6 * roundUp(width, 16),
    deep
      ? (out) => kernels.deepToTerms(cb, cr, out, count, halved, depth)
      : (out) => kernels.toTerms(cb, cr, out, count, halved),
  );
  return combine(
    workspace,
    [rows[0], spanY === 2 ? repeatChroma(job, terms) : terms],
    width * bytes,
    deep
      ? (out) =>
        kernels.deepToRgb(y, terms.address, out, width, bytes, lumaDepth)
      : (out) => kernels.toRgb(y, terms.address, out, width, bytes),
  );
}

/** Red, green and blue, as rows of bytes. */
function channelRows(workspace: Workspace, job: Job): Rows[] {
  const { picture, width } = job;
  const { format, colorSpace } = picture;
  if (/^I444A?$/.test(format) && isRgb(picture) && colorSpace.fullRange) {
    const asIs = { ...job, keepsRgb: true };
    return [2, 0, 1].map((i) => sampleRows(workspace, asIs, i, FULL));
  }
  const inputs = [0, 1, 2].map((i) => floatRows(workspace, job, i, FULL));
  const addresses = inputs.map(({ address }) => address);
  // Scaled samples are no longer whole, and the plain matrix serves them.
  const unlifts = isLifted(picture) && !isScaled(job);
  const middle = 2 ** (depthOf(picture, 1) - 1);
  let loaded: number | undefined;
  const load = (y: number): void => {
    if (y === loaded) return;
    loaded = y;
    for (const input of inputs) input.load(y);
    const [luma, cg, co] = addresses;
    if (unlifts) workspace.kernels.unlift(luma, cg, co, width, middle);
  };
  const shared = addresses.map((address) => ({ address, load }));
  return channelWeights(picture, unlifts)
    .map((weights) => mixRows(workspace, shared, weights, width, FULL));
}
