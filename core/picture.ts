/** One plane of samples, from its top left sample on. */
export interface Plane {
  /** The samples. Row `y` starts at byte `y * stride`. */
  readonly data: Uint8Array;
  /** Bytes from the start of one row to the start of the next. */
  readonly stride: number;
}

/**
 * The layout of a frame's three planes, as WebCodecs names it: chroma is halved
 * both ways (`I420`), across (`I422`), downward (`I440`) or not at all (`I444`). With `P` and a
 * depth, each sample is a little-endian 16-bit word. WebCodecs itself has only
 * the depths 10 and 12, and no `I440`. With `A`, as in `I420A`, a fourth plane has
 * alpha, from 0 for transparent, by which the colours are not multiplied.
 */
export type FrameFormat = `I${420 | 422 | 440 | 444}${"" | "A"}${
  | ""
  | `P${9 | 10 | 11 | 12 | 13 | 14 | 15 | 16}`}`;

/** Bits in a sample. Where the two differ, the format names the greater. */
export interface BitDepth {
  /** Of the first plane. */
  readonly luma: number;
  /** Of the other two. */
  readonly chroma: number;
}

/** What a {@linkcode FrameFormat} says, in numbers. */
export interface Sampling {
  /** Chroma is subsampled by these shifts. Its sizes round up. */
  readonly shiftX: 0 | 1;
  readonly shiftY: 0 | 1;
  readonly depth: number;
  /** Bytes in a sample. */
  readonly bytes: 1 | 2;
}

/** Takes a format's name apart. */
export function samplingOf(format: FrameFormat): Sampling {
  const depth = Number(format.split("P")[1] ?? 8);
  return {
    shiftX: format[2] === "2" ? 1 : 0,
    shiftY: format[3] === "0" ? 1 : 0,
    depth,
    bytes: depth > 8 ? 2 : 1,
  };
}

/** The inverse of `samplingOf`. */
export function formatWith(
  shiftX: number,
  shiftY: number,
  depth: number,
): FrameFormat {
  const sampling = ["444", "440", "422", "420"][2 * shiftX + shiftY];
  return `I${sampling}${depth > 8 ? `P${depth}` : ""}` as FrameFormat;
}

/** A ratio of positive integers, such as the shape of a pixel, in its lowest terms. */
export function lowestTerms(a: number, b: number): [number, number] {
  let [divisor, rest] = [a, b];
  while (rest > 0) [divisor, rest] = [rest, divisor % rest];
  return [a / divisor, b / divisor];
}

/** Whether a format has a fourth plane. */
export function hasAlpha(format: FrameFormat): boolean {
  return format[4] === "A";
}

/** The same format with a fourth plane. */
export function withAlpha(format: FrameFormat): FrameFormat {
  return format.replace(/^(.{4})A?/, "$1A") as FrameFormat;
}

/** The bytes in a row, and the rows, of plane `index` of a picture. */
export function planeSize(
  picture: {
    readonly format: FrameFormat;
    readonly width: number;
    readonly height: number;
  },
  index: number,
): { width: number; height: number } {
  const { shiftX, shiftY, bytes } = samplingOf(picture.format);
  const [x, y] = index % 3 === 0 ? [0, 0] : [shiftX, shiftY];
  return {
    width: (picture.width + x >> x) * bytes,
    height: picture.height + y >> y,
  };
}

/** The planes of a coded picture, each from the sample at luma position `x`, `y` on. */
export function cropPlanes(
  planes: readonly Plane[],
  format: FrameFormat,
  { x, y }: { readonly x: number; readonly y: number },
): Plane[] {
  const { shiftX, shiftY, bytes } = samplingOf(format);
  return planes.map(({ data, stride }, index) => {
    const [left, top] = index === 0 ? [x, y] : [x >> shiftX, y >> shiftY];
    return { data: data.subarray(top * stride + left * bytes), stride };
  });
}
