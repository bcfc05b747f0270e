/** A source's planes at the resolution and depth that a format needs. @module */
import type { PlaneFormat } from "./formats.ts";
import { isScaled, type Job, Region, type Span } from "./job.ts";
import { isRgb, requantizing, rgbToYCbCr, type Weights } from "./matrix.ts";
import {
  combine,
  FloatRows,
  PlainRows,
  repeatChroma,
  type Rows,
} from "./rows.ts";
import { ScaledRows } from "./scaled_rows.ts";
import type { Workspace } from "./workspace.ts";

/** The samples to make of a plane. One of more than 8 bits takes 2 bytes. */
export interface SampleFormat extends Span, Pick<PlaneFormat, "depth"> {
  readonly bytes: number;
}

/** Whether a job that wants `format` can take the samples of a plane as they are. */
export function isVerbatim(
  job: Job,
  index: number,
  format: SampleFormat,
): boolean {
  const { spanX, spanY, depth, bytes } = new Region(job, index);
  return !isScaled(job) && !makesYCbCr(job) && spanX === format.spanX &&
    spanY === format.spanY && depth === format.depth && bytes === format.bytes;
}

function makesYCbCr(job: Job): boolean {
  return !job.keepsRgb && isRgb(job.picture);
}

/** Y, Cb or Cr, by the shortest way that rounds only once. */
export function sampleRows(
  workspace: Workspace,
  job: Job,
  index: number,
  format: SampleFormat,
): Rows {
  const region = new Region(job, index);
  const count = Math.ceil(job.width / format.spanX);
  if (makesYCbCr(job)) {
    const inputs = [0, 1, 2].map((i) => floatRows(workspace, job, i, format));
    const weights = rgbToYCbCr(job.picture, index, format.depth);
    return mixRows(workspace, inputs, weights, count, format);
  }
  if (isVerbatim(job, index, format)) return new PlainRows(workspace, region);
  if (isScaled(job)) {
    if (region.bytes === 1 && format.bytes === 1) {
      return new ScaledRows(workspace, job, region, format, "bytes");
    }
  } else if (region.spanY > format.spanY) {
    const halved = { ...format, spanY: 2 };
    return repeatChroma(job, sampleRows(workspace, job, index, halved));
  }
  const weights = requantizing(job.picture, index, format.depth);
  const { depth, bytes } = region, shift = depth - 8;
  // In the limited range, the way down to 8 bits is a shift.
  if (
    format.bytes === 1 && weights.gains[0] === 2 ** -shift &&
    weights.bias === 0 &&
    isVerbatim(job, index, { ...format, depth, bytes })
  ) {
    const words = new PlainRows(workspace, region);
    const { narrow } = workspace.kernels;
    return combine(
      workspace,
      [words],
      count,
      (out) => narrow(words.address, out, count, shift),
    );
  }
  const input = floatRows(workspace, job, index, format);
  return mixRows(workspace, [input], weights, count, format);
}

/** A plane as floats that each cover `span`, in the units of its own depth. */
export function floatRows(
  workspace: Workspace,
  job: Job,
  index: number,
  span: Span,
): Rows {
  const region = new Region(job, index);
  if (isScaled(job)) {
    return new ScaledRows(workspace, job, region, span, "floats");
  }
  if (region.spanY <= span.spanY) {
    return new FloatRows(workspace, job, region, span);
  }
  const halved = { ...span, spanY: 2 };
  return repeatChroma(job, new FloatRows(workspace, job, region, halved));
}

/** `count` samples, each a weighted sum of one or three rows of floats. */
export function mixRows(
  workspace: Workspace,
  inputs: readonly Rows[],
  { gains: [aGain, bGain = 0, cGain = 0], bias }: Weights,
  count: number,
  { depth, bytes }: Pick<SampleFormat, "depth" | "bytes">,
): Rows {
  const [a, b = 0, c = 0] = inputs.map(({ address }) => address);
  const { mix } = workspace.kernels, max = 2 ** depth - 1;
  return combine(
    workspace,
    inputs,
    count * bytes,
    (out) => mix(a, b, c, aGain, bGain, cGain, bias, out, count, max, bytes),
  );
}
