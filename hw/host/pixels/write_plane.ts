/** Fills one plane of the destination. @module */
import { MATRIX } from "../../asm/pixels/memory_map.ts";
import { type PlaneFormat, rowBytes, rowCount } from "./formats.ts";
import { isScaled, type Job, Region, type Target } from "./job.ts";
import { packMatrix } from "./matrix.ts";
import { PlainRows, repeatChroma, type Rows, ScaledRows } from "./rows.ts";
import { roundUp, type Workspace, workspaceFor } from "./workspace.ts";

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
  if (typeof format.content === "number" && !isScaled(job)) {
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
  const { content, bytes, spanX, spanY, swapped } = format;
  const { kernels } = workspace;
  const { width } = job;
  const scaled = isScaled(job);
  const pairs = Math.ceil(width / 2);
  const size = rowBytes(format, width);
  const open = (index: number): Rows =>
    scaled
      ? new ScaledRows(workspace, job, index, index > 0 ? spanX : 1, spanY)
      : new PlainRows(workspace, job, index);
  const combine = (
    inputs: readonly Rows[],
    length: number,
    kernel: (out: number) => void,
  ): Rows => {
    const address = workspace.allocate(length);
    const load = (y: number) => {
      for (const input of inputs) input.load(y);
      kernel(address);
    };
    return { address, load };
  };
  const zip = (a: Rows, b: Rows, count: number, swap = false): Rows => {
    const first = (swap ? b : a).address, second = (swap ? a : b).address;
    return combine(
      [a, b],
      2 * count,
      (out) => kernels.interleave(first, second, out, count),
    );
  };
  // Scaling takes chroma straight to the output's own resolution.
  const everyRow = (chroma: Rows) =>
    scaled ? chroma : repeatChroma(job, chroma);

  if (typeof content === "number") return open(content);
  if (content === "chroma") return zip(open(1), open(2), pairs, swapped);

  const luma = open(0), y = luma.address;
  if (content === "4:2:2") {
    // An odd row ends in half an element, whose other luma sample is a copy.
    const padded: Rows = {
      address: y,
      load(row: number): void {
        luma.load(row);
        workspace.bytes[y + width] = workspace.bytes[y + width - 1];
      },
    };
    const chroma = everyRow(zip(open(1), open(2), pairs));
    return zip(padded, chroma, 2 * pairs, swapped);
  }

  workspace.words.set(packMatrix(job.picture, swapped), MATRIX / 2);
  if (content === "gray") {
    return combine([luma], size, (out) => kernels.toGray(y, out, width));
  }
  const cb = open(1), cr = open(2), count = scaled ? width : pairs;
  const terms = everyRow(combine(
    [cb, cr],
    6 * roundUp(width, 16),
    (out) => kernels.toTerms(cb.address, cr.address, out, count, !scaled),
  ));
  return combine(
    [luma, terms],
    size,
    (out) => kernels.toRgb(y, terms.address, out, width, bytes),
  );
}
