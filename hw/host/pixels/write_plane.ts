/** Fills one plane of the destination. @module */
import { MATRIX } from "../../asm/pixels/memory_map.ts";
import { type PlaneFormat, rowBytes, rowCount } from "./formats.ts";
import { isScaled, type Job, Region, type Target } from "./job.ts";
import { packMatrix } from "./matrix.ts";
import { PlainRows, type Rows, ScaledRows } from "./rows.ts";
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
  const open = (index: number): Rows =>
    scaled
      ? new ScaledRows(workspace, job, index, index > 0 ? spanX : 1, spanY)
      : new PlainRows(workspace, job, index, spanY);
  const combine = (inputs: Rows[], pack: (out: number) => void): Rows => {
    const address = workspace.allocate(rowBytes(format, width));
    const load = (y: number) => {
      for (const input of inputs) input.load(y);
      pack(address);
    };
    return { address, load };
  };
  const zip = (a: Rows, b: Rows, count: number, swap: boolean): Rows => {
    const first = (swap ? b : a).address, second = (swap ? a : b).address;
    return combine(
      [a, b],
      (out) => kernels.interleave(first, second, out, count),
    );
  };

  if (typeof content === "number") return open(content);
  const pairs = Math.ceil(width / 2);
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
    return zip(padded, zip(open(1), open(2), pairs, false), 2 * pairs, swapped);
  }

  workspace.words.set(packMatrix(job.picture, swapped), MATRIX / 2);
  if (content === "gray") {
    return combine([luma], (out) => kernels.toGray(y, out, width));
  }
  // Scaling takes chroma straight to the output's full resolution.
  const cb = open(1), cr = open(2);
  return combine(
    [luma, cb, cr],
    (out) =>
      kernels.toRgb(y, cb.address, cr.address, out, width, !scaled, bytes),
  );
}
