/** Fills one plane of the destination. @module */
import { type PlaneFormat, rowBytes, rowCount } from "./formats.ts";
import { isScaled, type Job, Region, type Target } from "./job.ts";
import { grayRows, rgbRows } from "./rgb.ts";
import { combine, repeatChroma, type Rows } from "./rows.ts";
import { isVerbatim, sampleRows } from "./samples.ts";
import { type Workspace, workspaceFor } from "./workspace.ts";

/**
 * Writes a plane of the job. A plain copy needs no WebAssembly. Anything else
 * passes through the workspace a row at a time, since a module can reach
 * neither the decoder's memory nor the caller's.
 */
export function writePlane(
  job: Job,
  { format, offset, stride }: Target,
  destination: Uint8Array,
  module?: WebAssembly.Module,
): void {
  if (
    typeof format.content === "number" &&
    isVerbatim(job, format.content, format)
  ) {
    new Region(job, format.content).copyTo(destination, offset, stride);
    return;
  }
  const workspace = workspaceFor(module);
  workspace.reset();
  const rows = prepare(workspace, job, format);
  const end = rows.address + rowBytes(format, job.width);
  const row = workspace.bytes.subarray(rows.address, end);
  for (let y = 0, count = rowCount(format, job.height); y < count; y++) {
    rows.load(y);
    destination.set(row, offset + y * stride);
  }
}

/** Joins source planes and kernels into the finished rows of a format. */
function prepare(workspace: Workspace, job: Job, format: PlaneFormat): Rows {
  const { content, swapped } = format;
  if (content === "rgb") return rgbRows(workspace, job, format);
  if (content === "gray") return grayRows(workspace, job);
  if (typeof content === "number") {
    return sampleRows(workspace, job, content, format);
  }

  const { width } = job, pairs = Math.ceil(width / 2);
  const open = (index: number, spanX: number, spanY: number): Rows =>
    sampleRows(workspace, job, index, { spanX, spanY, depth: 8, bytes: 1 });
  const zip = (a: Rows, b: Rows, count: number, swap = false): Rows => {
    const first = (swap ? b : a).address, second = (swap ? a : b).address;
    return combine(
      workspace,
      [a, b],
      2 * count,
      (out) => workspace.kernels.interleave(first, second, out, count),
    );
  };
  if (content === "chroma") {
    return zip(open(1, 2, 2), open(2, 2, 2), pairs, swapped);
  }

  const luma = open(0, 1, 1), y = luma.address;
  // An odd row ends in half an element, whose other luma sample is a copy.
  const padded: Rows = {
    address: y,
    load(row: number): void {
      luma.load(row);
      workspace.bytes[y + width] = workspace.bytes[y + width - 1];
    },
  };
  // Where two rows share their chroma, it is zipped once.
  const spanY = isScaled(job) ? 1 : new Region(job, 1).spanY;
  const zipped = zip(open(1, 2, spanY), open(2, 2, spanY), pairs);
  const chroma = spanY === 2 ? repeatChroma(job, zipped) : zipped;
  return zip(padded, chroma, 2 * pairs, swapped);
}
