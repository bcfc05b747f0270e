import type { ColorSpace } from "../../core/color_space.ts";
import type { Rect } from "../../hw/host/pixels/job.ts";
import type { PlaneLayout } from "../frame/pixels/copy.ts";
import { layOut } from "../frame/pixels/plan.ts";
import {
  type Bytes,
  integer,
  oneOf,
  optionalDuration,
  optionalSize,
  quarterTurns,
  refuse,
  setClassString,
  takeBytes,
  viewOf,
} from "./arguments.ts";
import type { Output } from "./chunk_decoder.ts";
import { VideoColorSpace } from "./color_space.ts";
import { Copy, type VideoFrameCopyToOptions } from "./copy.ts";
import {
  defaultColorSpace,
  opaque,
  parseRect,
  planesOf,
  type Raster,
  type VideoPixelFormat,
} from "./raster.ts";

/** How a {@linkcode VideoFrame} differs from the one that it is made from. */
export interface VideoFrameInit {
  /** When to show it, in microseconds. */
  timestamp?: number;
  /** How long to show it, in microseconds. */
  duration?: number;
  /** `"discard"` makes the format an opaque one. */
  alpha?: "keep" | "discard";
  /** The part to show. */
  visibleRect?: VideoFrameCopyToOptions["rect"];
  /** A further turn, in degrees clockwise. */
  rotation?: number;
  /** A further mirroring, after that turn. */
  flip?: boolean;
  /** The width to show it at. */
  displayWidth?: number;
  /** The height to show it at. */
  displayHeight?: number;
  /** What `metadata()` gives a copy of. */
  metadata?: object;
}

/** Describes the bytes that a {@linkcode VideoFrame} is made from. */
export interface VideoFrameBufferInit extends Omit<VideoFrameInit, "alpha"> {
  /** How they hold the pixels. */
  format: VideoPixelFormat;
  /** The width in pixels. */
  codedWidth: number;
  /** The height in pixels. */
  codedHeight: number;
  /** When to show it, in microseconds. */
  timestamp: number;
  /** The place of each plane. By default they follow each other with no gaps. */
  layout?: PlaneLayout[];
  /** By default sRGB or BT.709, as the format suggests. */
  colorSpace?: Partial<ColorSpace>;
  /** Buffers to detach. The bytes are copied, unless theirs is among them. */
  transfer?: ArrayBuffer[];
}

/** A `DOMRectReadOnly`, or on a runtime without that class its members. */
export type VideoRect = Readonly<
  Record<
    "x" | "y" | "width" | "height" | "left" | "top" | "right" | "bottom",
    number
  >
>;

/** The "media resource", which frames share. */
interface Resource {
  references: number;
  readonly release?: () => void;
}

/** All that a frame loses on closing. */
class View {
  readonly resource: Resource;
  readonly raster: Raster;
  rect: Rect;
  /** Before rotation. */
  displaySize: readonly [number, number];
  rotation = 0;
  flip = false;
  metadata: object = {};

  constructor(raster: Raster, resource: Resource) {
    const { width, height } = raster;
    this.raster = raster;
    this.resource = resource;
    this.rect = { x: 0, y: 0, width, height };
    this.displaySize = [width, height];
  }

  /** "Initialize Visible Rect, Orientation, and Display Size". */
  derive(init: VideoFrameInit): View {
    const { raster, rect, displaySize: [width, height] } = this;
    const alpha = oneOf("alpha", init.alpha ?? "keep", ["keep", "discard"]);
    const format = alpha === "keep" ? raster.format : opaque(raster.format);
    const view = new View({ ...raster, format }, this.resource);
    view.rect = init.visibleRect ? parseRect(raster, init.visibleRect) : rect;
    const turn = quarterTurns(init.rotation);
    view.rotation = quarterTurns(this.rotation + (this.flip ? -turn : turn));
    view.flip = this.flip !== Boolean(init.flip);
    const size = optionalSize("display", init.displayWidth, init.displayHeight);
    view.displaySize = size ? view.turned(size) : [
      Math.round(view.rect.width * width / rect.width),
      Math.round(view.rect.height * height / rect.height),
    ];
    if (view.displaySize.includes(0)) {
      const given = view.displaySize.join("x");
      refuse("visibleRect", "shown as at least 1x1 pixels", given);
    }
    view.metadata = init.metadata
      ? structuredClone(init.metadata)
      : this.metadata;
    return view;
  }

  turned([width, height]: readonly [number, number]): [number, number] {
    return this.rotation % 180 === 0 ? [width, height] : [height, width];
  }
}

/**
 * A frame of WebCodecs. Clones share their samples, which are given back when
 * the last is closed. One that is never closed is garbage-collected.
 */
export class VideoFrame {
  #view: View | undefined;
  readonly #timestamp: number;
  readonly #duration: number | null;
  #colorSpace: VideoColorSpace;

  static {
    setClassString(this, "VideoFrame");
  }

  /** Makes a frame that shares the samples of another. */
  constructor(frame: VideoFrame, init?: VideoFrameInit);
  /** Makes a frame of bytes. */
  constructor(
    data: ArrayBufferView | ArrayBufferLike,
    init: VideoFrameBufferInit,
  );
  constructor(source: VideoFrame | Bytes | View, init: VideoFrameInit = {}) {
    const other = source instanceof VideoFrame ? source : undefined;
    const { timestamp = other?.timestamp } = init;
    const { duration = other?.duration ?? undefined } = init;
    this.#timestamp = integer("timestamp", timestamp);
    this.#duration = optionalDuration(duration);
    if (source instanceof VideoFrame) this.#view = source.#open.derive(init);
    else if (source instanceof View) this.#view = source.derive(init);
    else this.#view = viewOfBytes(source, init as VideoFrameBufferInit);
    this.#colorSpace = new VideoColorSpace(this.#view.raster.colorSpace);
    this.#view.resource.references++;
  }

  /** How its pixels are arranged, or `null` once closed. */
  get format(): VideoPixelFormat | null {
    return this.#view?.raster.format ?? null;
  }

  /** The width of its samples. A decoder's frames are cropped already. */
  get codedWidth(): number {
    return this.#view?.raster.width ?? 0;
  }

  /** The height of its samples. */
  get codedHeight(): number {
    return this.#view?.raster.height ?? 0;
  }

  /** All of its samples. */
  get codedRect(): VideoRect | null {
    const { codedWidth: width, codedHeight: height } = this;
    return this.#view ? domRect({ x: 0, y: 0, width, height }) : null;
  }

  /** The part to show. */
  get visibleRect(): VideoRect | null {
    return this.#view ? domRect(this.#view.rect) : null;
  }

  /** The turn to show it with, in degrees clockwise. `copyTo` does not turn. */
  get rotation(): number {
    return this.#view?.rotation ?? 0;
  }

  /** Whether to mirror it after that turn. */
  get flip(): boolean {
    return this.#view?.flip ?? false;
  }

  /** The width to show it at, after rotation and with square pixels. */
  get displayWidth(): number {
    return this.#view?.turned(this.#view.displaySize)[0] ?? 0;
  }

  /** The height to show it at. */
  get displayHeight(): number {
    return this.#view?.turned(this.#view.displaySize)[1] ?? 0;
  }

  /** When to show it, in microseconds. */
  get timestamp(): number {
    return this.#timestamp;
  }

  /** How long to show it, in microseconds. */
  get duration(): number | null {
    return this.#duration;
  }

  /** What its samples mean. All members are `null` once it is closed. */
  get colorSpace(): VideoColorSpace {
    return this.#colorSpace;
  }

  /** A copy of the `metadata` that it was made with. */
  metadata(): object {
    return structuredClone(this.#open.metadata);
  }

  /** The bytes that `copyTo` needs with the same options. */
  allocationSize(options?: VideoFrameCopyToOptions): number {
    return this.#plan(options).size;
  }

  /** Copies the pixels or converts them to RGB, and says where each plane lies. */
  copyTo(
    destination: ArrayBufferView | ArrayBufferLike,
    options?: VideoFrameCopyToOptions,
  ): Promise<PlaneLayout[]> {
    // Done at once, so that the frame may be closed before this is awaited.
    return new Promise((resolve) => {
      const bytes = viewOf("the destination", destination);
      resolve(this.#plan(options).writeTo(bytes));
    });
  }

  /** Another frame with the same samples, to be closed by itself. */
  clone(): VideoFrame {
    return new VideoFrame(this);
  }

  /** Gives up its samples. Closing it again does nothing. */
  close(): void {
    if (!this.#view) return;
    const { resource } = this.#view;
    this.#view = undefined;
    this.#colorSpace = new VideoColorSpace();
    if (--resource.references === 0) resource.release?.();
  }

  #plan(options: VideoFrameCopyToOptions | undefined): Copy {
    return new Copy(this.#open.raster, this.#open.rect, options ?? {});
  }

  get #open(): View {
    if (this.#view) return this.#view;
    throw new DOMException(
      "Cannot use the frame as it is closed",
      "InvalidStateError",
    );
  }
}

/** "Create a VideoFrame", which takes over a decoder's samples. */
export function frameOf(
  { picture, displaySize, timestamp, duration, release }: Output,
  { rotation, flip }: Pick<VideoFrameInit, "rotation" | "flip">,
  module?: WebAssembly.Module,
): VideoFrame {
  const view = new View({ ...picture, module }, { references: 0, release });
  view.displaySize = displaySize;
  const init = { timestamp, duration: duration ?? undefined, rotation, flip };
  // The public signatures leave a `View` out.
  return new VideoFrame(view as unknown as VideoFrame, init);
}

function viewOfBytes(data: Bytes, init: VideoFrameBufferInit): View {
  const bytes = viewOf("a frame's source", data);
  const { format, layout, colorSpace } = init;
  const [width, height] =
    optionalSize("coded", init.codedWidth, init.codedHeight) ??
      refuse("codedWidth", "given", undefined);
  const size = { width, height };
  const { targets, allocationSize } = layOut(planesOf(format), size, layout);
  if (bytes.length < allocationSize) {
    refuse("the data", `at least ${allocationSize} bytes long`, bytes.length);
  }
  const raster = {
    ...size,
    format,
    planes: [] as Raster["planes"][number][],
    colorSpace: new VideoColorSpace(colorSpace ?? defaultColorSpace(format)),
  };
  const view = new View(raster, { references: 0 }).derive(init);
  // Last, so that nothing is detached if an argument is refused.
  const own = takeBytes(bytes.subarray(0, allocationSize), init.transfer);
  for (const { offset, stride } of targets) {
    raster.planes.push({ data: own.subarray(offset), stride });
  }
  return view;
}

function domRect({ x, y, width, height }: Rect): VideoRect {
  const { DOMRectReadOnly: Native } = globalThis as {
    DOMRectReadOnly?: new (...members: number[]) => VideoRect;
  };
  if (Native) return new Native(x, y, width, height);
  const edges = { left: x, top: y, right: x + width, bottom: y + height };
  return Object.freeze({ x, y, width, height, ...edges });
}
