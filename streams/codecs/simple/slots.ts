/** The reference slots of a stream, and the back end whose surfaces lie in them. @module */
import type { Controls } from "../../../core/controls.ts";
import { DecodeError } from "../../../core/errors.ts";
import type { Plane } from "../../../core/picture.ts";
import type { Later } from "../../../core/process/delivery.ts";
import type { Threads } from "../../../core/process/process.ts";
import type {
  PictureHeader,
  SlotUse,
} from "../../../core/process/simple_codec.ts";
import type {
  BackendMaker,
  FrameBackend,
} from "../../../core/process/slot_codec.ts";

/** A frame that has been passed to the back end. */
export interface StoredFrame {
  readonly surface: unknown;
  /** Its coded size and format. */
  readonly shape: string;
  /** Whether damage may show in it. It is set once its result is in. */
  concealed: boolean;
}

/** A frame, and what must be kept until its result is taken. */
export interface StartedFrame {
  readonly frame: StoredFrame;
  readonly damage: Later<readonly DecodeError[]>;
  readonly surfaces: readonly unknown[];
}

const SLOT_COUNT = 8;

/** Passes frames to a back end, in the order of decoding. */
export class Slots {
  /** The frames that the back end has been given. */
  started = 0;
  readonly #make: BackendMaker<PictureHeader, unknown>;
  /** Taken at the first picture, so that an idle decoder holds no memory. */
  #backend: FrameBackend<PictureHeader, unknown> | undefined;
  /** Once it is, its own frames in flight must not be waited for. */
  #isReady = false;
  #frames: (StoredFrame | undefined)[] = Array(SLOT_COUNT).fill(undefined);

  constructor(make: BackendMaker<PictureHeader, unknown>) {
    this.#make = make;
  }

  get threads(): Threads | undefined {
    return this.#backend?.threads;
  }

  get hasBackend(): boolean {
    return this.#backend !== undefined;
  }

  /** Whether the back end, if there is one, can take the frame. */
  fits(header: PictureHeader): boolean {
    return this.#backend?.fits(header) ?? true;
  }

  /** Makes sure of a back end, or gives a promise after which to ask again. */
  prepare(header: PictureHeader): Promise<void> | undefined {
    if (this.#isReady) return undefined;
    const backend = this.#backend ?? this.#make(header);
    if (backend instanceof Promise) return backend;
    const { threads } = this.#backend = backend;
    this.#isReady = typeof threads?.ready !== "function" ||
      threads.ready() !== "pending";
    return this.#isReady ? undefined : threads!.wait();
  }

  /** Why the frame cannot be decoded, if a reference is missing. */
  lackOf(
    header: PictureHeader,
  ): { error: DecodeError; isResized: boolean } | undefined {
    const { reads } = useOf(header);
    const empty = this.#frames.findIndex((frame, i) =>
      reads >> i & 1 && !frame
    );
    const isResized = !header.slots && reads !== 0 && empty < 0 &&
      this.#frames[0]!.shape !== shapeOf(header);
    if (empty < 0 && !isResized) return undefined;
    let reason = "A P picture comes before any key frame";
    if (isResized) {
      reason = "A P picture has another size than the picture before it";
    } else if (this.#frames.some(Boolean)) {
      reason = `A frame refers to slot ${empty}, which holds none`;
    }
    return { error: new DecodeError("missing-reference", reason), isResized };
  }

  /** Empties the slots of a frame that is not decoded. */
  forget(header: PictureHeader): void {
    this.#store(header, undefined);
  }

  /** Starts a frame, after `prepare`. `waiting` are the surfaces needed elsewhere. */
  start(
    header: PictureHeader,
    waiting: readonly unknown[],
    controls: Controls,
  ): StartedFrame {
    const repeats = header.slots?.repeats;
    if (repeats !== undefined) {
      const frame = this.#frames[repeats]!;
      this.#store(header, frame);
      return { frame, damage: [], surfaces: [frame.surface] };
    }
    const slots = this.#frames.map((frame) => frame?.surface);
    const held = new Set([...slots, ...waiting]);
    held.delete(undefined);
    const { surface, damage, reads = [] } = this.#backend!
      .decode(header, { slots, held, controls });
    this.started++;
    const frame = { surface, shape: shapeOf(header), concealed: false };
    this.#store(header, frame);
    return { frame, damage, surfaces: [surface, ...slots, ...reads] };
  }

  planes({ surface }: StoredFrame, header: PictureHeader): readonly Plane[] {
    return this.#backend!.planes(surface, header);
  }

  /** Empties all slots, and gives the memory back. */
  dispose(): void {
    this.#backend?.dispose();
    this.#backend = undefined;
    this.#isReady = false;
    this.started = 0;
    this.#frames.fill(undefined);
  }

  #store(header: PictureHeader, frame: StoredFrame | undefined): void {
    const { writes, copies = [] } = useOf(header);
    const frames = [...this.#frames];
    for (const [to, from] of copies) frames[to] = this.#frames[from];
    this.#frames = frames.map((old, i) => writes >> i & 1 ? frame : old);
  }
}

function useOf({ slots, type, reference }: PictureHeader): SlotUse {
  return slots ?? { reads: Number(type !== "I"), writes: Number(reference) };
}

function shapeOf({ format, metadata: { coded } }: PictureHeader): string {
  return `${coded.width}x${coded.height} ${format}`;
}
