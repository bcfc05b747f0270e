/** Fills one plane of the destination. @module */
import { type PlaneFormat, rowBytes, rowCount } from "./formats.ts";
import {
  isScaled,
  type Job,
  Region,
  type Size,
  type Target,
  type Turn,
} from "./job.ts";
import { isRgb } from "./matrix.ts";
import { grayRows, rgbRows } from "./rgb.ts";
import { combine, repeatChroma, type Rows } from "./rows.ts";
import { isVerbatim, sampleRows } from "./samples.ts";
import { type Workspace, workspaceFor } from "./workspace.ts";

/** Writes a plane of the job, turned if the job says so. */
export function writePlaced(
  job: Job & Turn,
  target: Target,
  destination: Uint8Array,
  module?: WebAssembly.Module,
): void {
  if (job.rotation || job.flip) {
    writeTurnedPlane(job, target, job, destination, module);
  } else writePlane(job, target, destination, module);
}

/**
 * Writes a plane of the job. A plain copy needs no WebAssembly. Anything else
 * passes through the workspace a row at a time, since a module can reach
 * neither the decoder's memory nor the caller's.
 */
function writePlane(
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

/**
 * The same with a turn. The job has the size from before it, and each of its
 * rows is spread over the destination at once, so that no second picture is held.
 */
function writeTurnedPlane(
  job: Job,
  { format, offset, stride }: Target,
  turn: Turn,
  destination: Uint8Array,
  module?: WebAssembly.Module,
): void {
  const { bytes, spanX, spanY } = format;
  const sideways = turn.rotation % 180 !== 0;
  const unturned = sideways
    ? { ...format, spanX: spanY, spanY: spanX }
    : format;
  // Only the scaler takes a plane to any resolution.
  if (sideways && spanX !== spanY) {
    job = { ...job, window: job.window ?? { ...job.rect, x: 0, y: 0 } };
  }
  const width = rowBytes(unturned, job.width) / bytes;
  const height = rowCount(unturned, job.height);
  const { origin, right, down } = stepsOf(
    { width, height },
    turn,
    bytes,
    stride,
  );
  const workspace = workspaceFor(module);
  workspace.reset();
  const rows = prepare(workspace, job, unturned);
  const memory = workspace.bytes, end = rows.address + width * bytes;
  for (let y = 0; y < height; y++) {
    rows.load(y);
    let to = offset + origin + y * down;
    for (let from = rows.address; from < end; from += bytes, to += right) {
      destination[to] = memory[from];
      if (bytes > 1) destination[to + 1] = memory[from + 1];
      if (bytes > 2) destination[to + 2] = memory[from + 2];
      if (bytes > 3) destination[to + 3] = memory[from + 3];
    }
  }
}

/** Where a turn puts the first element, and how far from it those to its right and below. */
export function stepsOf(
  { width, height }: Size,
  { rotation, flip }: Turn,
  bytes: number,
  stride: number,
): { origin: number; right: number; down: number } {
  const place = (x: number, y: number): number => {
    let [across, down] = [width, height];
    for (let turn = 0; turn < rotation; turn += 90) {
      [x, y, across, down] = [down - 1 - y, x, down, across];
    }
    return y * stride + (flip ? across - 1 - x : x) * bytes;
  };
  const origin = place(0, 0);
  return { origin, right: place(1, 0) - origin, down: place(0, 1) - origin };
}

/** Makes a plane of a picture of `size` black, and opaque. */
export function fillBlack(
  { picture, keepsRgb }: Job,
  size: Size,
  { format, offset, stride }: Target,
  destination: Uint8Array,
): void {
  const { content, bytes, depth, swapped } = format;
  const black = picture.colorSpace.fullRange ? 0 : 16;
  const middle = keepsRgb && isRgb(picture) ? black : 128;
  let element: number[];
  if (typeof content === "number") {
    const sample = [black, middle, middle][content] * 2 ** (depth - 8);
    element = content < 3
      ? [sample & 255, sample >> 8]
      : [255, 2 ** (depth - 8) - 1];
  } else {
    element = {
      "chroma": [middle, middle],
      "4:2:2": swapped
        ? [middle, black, middle, black]
        : [black, middle, black, middle],
      "gray": [0],
      "rgb": [0, 0, 0, 255],
    }[content];
  }
  const row = new Uint8Array(rowBytes(format, size.width)).map((_, i) =>
    element[i % bytes]
  );
  for (let y = 0; y < rowCount(format, size.height); y++) {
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
