import { type Plane, planeSize } from "../../core/picture.ts";
import type { Picture, PictureInfo } from "../../core/process/process.ts";
import { DecodedFrame } from "./frame.ts";
import { FramePool, type PlaneLease, type SizedPlane } from "./frame_pool.ts";

/** Makes one decoder's frames: copies in recycled buffers, or views that it lends. */
export class FrameMaker {
  readonly #pixelsModule: WebAssembly.Module | undefined;
  readonly #pool = new FramePool();
  readonly #sideDataPool = new FramePool();
  #lent: DecodedFrame | undefined;

  constructor(pixelsModule: WebAssembly.Module | undefined) {
    this.#pixelsModule = pixelsModule;
  }

  make(
    picture: Picture,
    info: PictureInfo,
    timestamp: number,
    borrow: boolean,
  ): DecodedFrame {
    const sized = picture.planes().map((plane, i) => cut(plane, info, i));
    const { planes, release }: PlaneLease = borrow || sized.length === 0
      ? { planes: sized.map(({ data, stride }) => ({ data, stride })) }
      : this.#pool.copy(sized);
    let kept: Uint8Array | undefined;
    const sideData = picture.sideData?.((bytes) =>
      borrow ? bytes : kept = this.#sideDataPool.hold(bytes)
    );
    const frame = new DecodedFrame(
      { ...info, timestamp, concealed: picture.concealed, sideData },
      {
        planes,
        borrowed: borrow,
        release: (): void => {
          release?.();
          if (kept) this.#sideDataPool.recycle(kept);
        },
      },
      this.#pixelsModule,
    );
    if (borrow) this.#lent = frame;
    return frame;
  }

  /** Closes the frame that was lent, before the decoder's memory changes. */
  takeBack(): void {
    this.#lent?.close();
    this.#lent = undefined;
  }

  dispose(): void {
    this.#pool.dispose();
    this.#sideDataPool.dispose();
  }
}

/** Ends a plane at its last visible sample. */
function cut(
  { data, stride }: Plane,
  info: PictureInfo,
  index: number,
): SizedPlane {
  const { width, height } = planeSize(info, index);
  const end = (height - 1) * stride + width;
  return { data: data.subarray(0, end), stride, width, height };
}
