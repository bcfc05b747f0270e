import { DecodeError, type DecodeErrorCode, locate } from "../errors.ts";
import type { EventSink } from "../events.ts";
import { CLEAN, type FrameStore } from "./frame_store.ts";
import { locationOf } from "../h26x/nal.ts";
import type { ListEntry } from "./reference_lists.ts";
import type { CodedSlice } from "./slice_reader.ts";

/**
 * Bit errors hit slice data far more often than they hit the type of a slice.
 * So after this many pictures with a tool that is not built, and no broken slice
 * between them, the stream really uses that tool.
 */
const MAX_STRAY_PICTURES = 3;

/**
 * Reports damage, and follows it from frame to frame. Only the steps of a
 * `Delivery` may call it.
 */
export class DamageTracker {
  readonly #report: EventSink;
  /** Whether a key frame was asked for, and is still needed. */
  #asked = false;
  #strayPictures = 0;
  #lastStray = -1;

  constructor(report: EventSink) {
    this.#report = report;
  }

  /** Reports a fault of `slice`, or of its picture. */
  tell(code: DecodeErrorCode, reason: string, { nal }: CodedSlice): void {
    const error = new DecodeError(code, reason, locationOf(nal));
    this.#report({ type: "damage", error });
  }

  /** Says that a key frame is needed, once for as long as that lasts. */
  askForKeyFrame(): void {
    if (this.#asked) return;
    this.#asked = true;
    this.#report({ type: "key-frame-needed" });
  }

  /**
   * Notes a slice with a tool that is not built.
   *
   * @throws {DecodeError} `error`, once that cannot be damage any more.
   */
  noteStray(error: DecodeError, { picture }: CodedSlice): void {
    if (picture === this.#lastStray) return;
    this.#lastStray = picture;
    if (++this.#strayPictures >= MAX_STRAY_PICTURES) throw error;
    this.#report({ type: "damage", error });
  }

  /** Notes that the data of a slice of `store` broke off. */
  noteFault(error: DecodeError, store: FrameStore, slice: CodedSlice): void {
    store.damagedAt = slice.picture;
    this.#strayPictures = 0;
    this.#report({
      type: "damage",
      error: locate(error, locationOf(slice.nal)),
    });
  }

  /** Passes the damage of a slice's references on to `store`. */
  noteList(
    list: readonly ListEntry[],
    store: FrameStore,
    slice: CodedSlice,
  ): void {
    for (const entry of list) {
      if (typeof entry === "object") inherit(store, entry.store.damagedAt);
    }
    // Pictures on the way to a recovery point lack references by design.
    if (!store.shown || store.skipped) return;
    if (list[0] === "empty" || list.includes("lost")) {
      store.damagedAt = slice.picture;
      const reason = "A slice refers to a picture that is absent";
      this.tell("missing-reference", reason, slice);
    }
  }

  /**
   * Passes the loss of whole frames on to a B slice of `store`. Its lists go by
   * order count, which those frames lack, so any entry may be the wrong one.
   */
  noteGaps(references: readonly FrameStore[], store: FrameStore): void {
    for (const reference of references) {
      if (!reference.exists) inherit(store, reference.damagedAt);
    }
  }

  /** Notes the end of the picture of `store` that `first` began. */
  notePicture(store: FrameStore, { header }: CodedSlice): void {
    if (!header.reference) return;
    const clean = store.damagedAt === CLEAN;
    // A key frame that came damaged has to be asked for again.
    if (clean && store.shown || header.idrPicId !== undefined) {
      this.#asked = false;
    }
    if (!clean) this.askForKeyFrame();
  }
}

/** Gives `store` the damage of an earlier picture, unless a recovery point lies between. */
export function inherit(store: FrameStore, damagedAt: number): void {
  if (damagedAt < store.latestRecovery) return;
  store.damagedAt = Math.max(store.damagedAt, damagedAt);
}
