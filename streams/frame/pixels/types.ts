/** The arguments and results of a pixel copy. @module */
import type { ColorSpace } from "../../../core/color_space.ts";
import type { FrameMetadata } from "../../../core/metadata.ts";
import type { Rect } from "../../../hw/host/pixels/job.ts";
import type { BitDepth, FrameFormat, Plane } from "../../../core/picture.ts";
import type { PixelFormat } from "../../../hw/host/pixels/formats.ts";

/** A picture to copy from. A `Frame` is one. */
export interface PixelSource {
  /** Visible width in pixels. */
  readonly width: number;
  /** Visible height in pixels. */
  readonly height: number;
  /** How the planes hold the pixels. */
  readonly format: FrameFormat;
  /** By default, both are the depth that `format` names. */
  readonly bitDepth?: BitDepth;
  /** Y, Cb and Cr, or G, B and R, each from its first visible sample on. */
  readonly planes: readonly Plane[];
  /** Gives the matrix and range of a conversion to RGB or grey. */
  readonly colorSpace: ColorSpace;
  /**
   * The stream's `matrix_coefficients` (H.264 Table E-5). It selects the
   * matrices for which `colorSpace` has no name.
   */
  readonly matrixCoefficients?: number;
  /** Whether a conversion to RGB is to be that of libjpeg, bit for bit. */
  readonly jfif?: boolean;
  /** Whether the rows, those of chroma too, alternate between two fields. */
  readonly interlaced?: boolean;
  /** These five are as on a `Frame`, and matter only with `upright`. */
  readonly crop?: Rect;
  readonly displayWidth?: number;
  readonly displayHeight?: number;
  readonly rotation?: 0 | 90 | 180 | 270;
  readonly flip?: boolean;
  /** Tells the peak of HDR. */
  metadata?(): FrameMetadata;
}

/** Where a plane lies in a buffer. */
export interface PlaneLayout {
  /** Bytes from the start of the buffer to the plane's first row. */
  readonly offset: number;
  /** Bytes from the start of one row to the start of the next. */
  readonly stride: number;
}

/** What to copy, and in which form. */
export interface CopyOptions {
  /**
   * The format to write. By default the frame's samples are written as they
   * are, in its own format. Naming that format can change them: every plane
   * gets its depth, and G, B and R become Y, Cb and Cr.
   */
  readonly format?: PixelFormat;
  /**
   * The part of the frame to copy, by default all of it. `x` and `y` must be
   * even where the frame's chroma is halved, and default to 0. `width` and
   * `height` must both be given.
   */
  readonly rect?: {
    readonly x?: number;
    readonly y?: number;
    readonly width?: number;
    readonly height?: number;
  };
  /**
   * The place of each plane. By default they follow each other with no gaps. As
   * in WebCodecs, a plane takes `stride` bytes for its last row too, and planes
   * may not overlap.
   */
  readonly layout?: readonly PlaneLayout[];
  /** The width to scale to. Without `height`, the aspect ratio is kept. */
  readonly width?: number;
  /** The height to scale to. Without `width`, the aspect ratio is kept. */
  readonly height?: number;
  /**
   * What to do if `width` and `height` have another shape than the picture:
   * stretch it (`"fill"`, the default), add black bars (`"contain"`), or cut off
   * its sides (`"cover"`).
   */
  readonly fit?: "fill" | "contain" | "cover";
  /**
   * Copies the picture as it is to be seen: cropped, with square pixels, turned
   * and mirrored. `rect`, `width` and `height` are then of that picture, and
   * `x` and `y` may be odd. `YUY2` and `UYVY` cannot be turned.
   */
  readonly upright?: boolean;
  /**
   * The colours of an RGB format: HDR is tone-mapped, and other primaries are
   * converted. By default, and with any other value, RGB has the frame's own
   * primaries and transfer.
   */
  readonly colorSpace?: "srgb" | "display-p3";
}
