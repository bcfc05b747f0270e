import type { ColorSpace } from "../../core/color_space.ts";
import type { SideData } from "../../core/side_data.ts";
import type { FrameMetadata } from "../../core/metadata.ts";
import {
  type BitDepth,
  type FrameFormat,
  type Plane,
  samplingOf,
} from "../../core/picture.ts";
import type { PictureInfo } from "../../core/process/process.ts";
import type { PlaneLease } from "./frame_pool.ts";
import {
  allocationSize,
  type CopyOptions,
  copyPixels,
  type PlaneLayout,
} from "./pixels/copy.ts";
import {
  type Presentation,
  presentedColor,
  presentedCrop,
  type Rectangle,
  stretchedSize,
} from "./presentation.ts";

/**
 * A decoded frame. Unless it is borrowed it owns its samples, and may be kept
 * for any time; `close` only lets the decoder reuse their memory.
 *
 * @example Convert to RGBA
 * ```ts
 * import assert from "node:assert/strict";
 * import { DecodeStream } from "@framepipe/decoder";
 *
 * const file = await Deno.open("fixtures/demo.264");
 * for await (const frame of file.readable.pipeThrough(new DecodeStream())) {
 *   const rgba = new Uint8Array(frame.allocationSize({ format: "RGBA" }));
 *   frame.copyTo(rgba, { format: "RGBA" });
 *   assert.equal(rgba.length, 4 * frame.width * frame.height);
 *   frame.close();
 *   break;
 * }
 * ```
 */
export interface Frame {
  /** Width in pixels, after cropping. */
  readonly width: number;
  /** Height in pixels, after cropping. */
  readonly height: number;
  /** The part to show, if its container crops it. The display size is that part's. */
  readonly crop?: Rectangle;
  /** The width to show it at, which differs if its pixels are not square. */
  readonly displayWidth: number;
  /** The height to show it at. One of the two is stretched, none shrunk. */
  readonly displayHeight: number;
  /**
   * Degrees to turn it clockwise for showing, by its container, SEI, Exif or
   * RTP.
   */
  readonly rotation: 0 | 90 | 180 | 270;
  /** Whether to mirror it left to right, after turning it. */
  readonly flip: boolean;
  /** The layout of `planes`. */
  readonly format: FrameFormat;
  /** The bits that its samples use, which are not scaled to fill a word. */
  readonly bitDepth: BitDepth;
  /**
   * Y, Cb and Cr, each from its first visible sample on. If `colorSpace.matrix`
   * is `"rgb"` and chroma is not subsampled, they are G, B and R. Alpha
   * follows, if the format has it.
   *
   * @throws {DOMException} `InvalidStateError`, if the frame is closed, or has
   * side data only.
   */
  readonly planes: readonly Plane[];
  /** When to show it, in microseconds. */
  readonly timestamp: number;
  /** What its samples mean. */
  readonly colorSpace: ColorSpace;
  /** How it was predicted; for a pair of fields, how the first one was. */
  readonly type: "I" | "P" | "B";
  /** Whether it was coded as two fields, which are woven together here. */
  readonly interlaced: boolean;
  /** Whether damage was concealed in it, or in a frame that it may refer to. */
  readonly concealed: boolean;
  /** Its macroblocks, with the option `sideData`. They too are gone after `close`. */
  readonly sideData?: SideData;
  /** What else the stream says about it. This works after `close` too. */
  metadata(): FrameMetadata;
  /** The bytes that `copyTo` needs with the same options. */
  allocationSize(options?: CopyOptions): number;
  /**
   * Copies or converts the pixels, and returns where each plane lies. Bytes
   * between rows and planes are left as they were. It writes nothing if it
   * throws: a `TypeError` for a bad format, rectangle or layout or a buffer
   * that is too small, and a `RangeError` for a size past 65535.
   */
  copyTo(
    destination: ArrayBufferView | ArrayBuffer,
    options?: CopyOptions,
  ): PlaneLayout[];
  /**
   * Another frame with the same samples, which is closed on its own. They are
   * copied only if this one is borrowed, and then its side data is left out.
   */
  clone(): Frame;
  /** Gives the samples' memory back. Views of it must not be used any more. */
  close(): void;
  /** The same as `close`, for `using`. */
  [Symbol.dispose](): void;
}

/** What a decoder knows about a frame, beside its samples. */
export type FrameInfo =
  & PictureInfo
  & Pick<Frame, "timestamp" | "concealed" | "sideData">;

/** The one implementation of `Frame`, whose constructor is not public. */
export class DecodedFrame implements Frame {
  readonly width: number;
  readonly height: number;
  crop: Rectangle | undefined;
  displayWidth!: number;
  displayHeight!: number;
  rotation: Frame["rotation"];
  flip: boolean;
  readonly format: FrameFormat;
  readonly bitDepth: BitDepth;
  readonly timestamp: number;
  colorSpace: ColorSpace;
  /** For the conversion to RGB: `colorSpace` cannot name every matrix. */
  readonly matrixCoefficients: number | undefined;
  readonly jfif: boolean | undefined;
  readonly type: Frame["type"];
  readonly interlaced: boolean;
  readonly concealed: boolean;
  sideData: SideData | undefined;
  /** The upright size of the photo of which this is a smaller copy, for a thumbnail. */
  declare standsFor?: { readonly width: number; readonly height: number };
  #metadata: () => FrameMetadata;
  #lease: PlaneLease | undefined;
  /** The open frames that share the lease. */
  #owners = { count: 1 };
  readonly #pixelsModule: WebAssembly.Module | undefined;

  constructor(
    info: FrameInfo,
    lease: PlaneLease,
    pixelsModule?: WebAssembly.Module,
  ) {
    this.width = info.width;
    this.height = info.height;
    this.#stretch(info.pixelAspectRatio ?? [1, 1]);
    this.rotation = info.rotation ?? 0;
    this.flip = info.flip ?? false;
    this.format = info.format;
    const { depth } = samplingOf(info.format);
    this.bitDepth = info.bitDepth ?? { luma: depth, chroma: depth };
    this.jfif = info.jfif;
    this.#metadata = info.metadata;
    this.timestamp = info.timestamp;
    this.colorSpace = info.colorSpace;
    this.matrixCoefficients = info.matrixCoefficients;
    this.type = info.type;
    this.interlaced = info.interlaced;
    this.concealed = info.concealed;
    this.sideData = info.sideData;
    this.#lease = lease;
    this.#pixelsModule = pixelsModule;
  }

  get planes(): readonly Plane[] {
    if (this.#lease?.planes.length) return this.#lease.planes;
    throw new DOMException(
      this.#lease
        ? 'Cannot read the frame as sideData is "only", so that it has no pixels'
        : "Cannot read the frame as it is closed, or was borrowed and the decoder has moved on",
      "InvalidStateError",
    );
  }

  metadata(): FrameMetadata {
    return this.#metadata();
  }

  allocationSize(options?: CopyOptions): number {
    return allocationSize(this, options);
  }

  copyTo(
    destination: ArrayBufferView | ArrayBuffer,
    options?: CopyOptions,
  ): PlaneLayout[] {
    return copyPixels(this, destination, options, this.#pixelsModule);
  }

  clone(): DecodedFrame {
    const { planes } = this.#lease ?? this;
    const { borrowed } = this.#lease!;
    const lease = borrowed
      ? {
        planes: planes.map(({ data, stride }) => ({
          data: data.slice(),
          stride,
        })),
      }
      : this.#lease!;
    const frame = new DecodedFrame(
      { ...this, metadata: this.#metadata },
      lease,
      this.#pixelsModule,
    );
    if (!borrowed) (frame.#owners = this.#owners).count++;
    return Object.assign(frame, this, borrowed ? { sideData: undefined } : {});
  }

  close(): void {
    if (this.#lease && --this.#owners.count === 0) this.#lease.release?.();
    this.#lease = this.sideData = undefined;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  /** Adds what a container says, before the frame is handed out. */
  present(presentation: Presentation, assumesColor?: boolean): void {
    const { rotation, flip, pixelAspectRatio, crop } = presentation;
    // A turn in the container repeats or overrides the stream's own.
    if (rotation || flip) {
      [this.rotation, this.flip] = [rotation ?? 0, flip ?? false];
    }
    this.colorSpace = presentedColor(
      this.colorSpace,
      presentation,
      assumesColor,
    );
    const own = this.#metadata;
    if (crop) this.crop = presentedCrop(this, presentation, own().downscale);
    if (pixelAspectRatio || this.crop) {
      this.#stretch(pixelAspectRatio ?? own().pixelAspectRatio ?? [1, 1]);
    }
    const { masteringDisplay, contentLightLevel } = presentation;
    if (!masteringDisplay && !contentLightLevel) return;
    // V8 puts a function that is written straight into a property in its old generation,
    // where it would keep each frame alive until a full collection.
    const withLevels = (): FrameMetadata => {
      const metadata = own();
      return {
        ...metadata,
        masteringDisplay: metadata.masteringDisplay ?? masteringDisplay,
        contentLightLevel: metadata.contentLightLevel ?? contentLightLevel,
      };
    };
    this.#metadata = withLevels;
  }

  #stretch(ratio: readonly [number, number]): void {
    const { width, height } = stretchedSize(this.crop ?? this, ratio);
    [this.displayWidth, this.displayHeight] = [width, height];
  }
}
