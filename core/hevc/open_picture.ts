/** What the results of a picture's slice segments mean for a user. @module */
import {
  DecodeError,
  type DecodeErrorCode,
  type DecodeErrorLocation,
  locate,
} from "../errors.ts";
import type { EventSink } from "../events.ts";
import { locationOf } from "../h26x/nal.ts";
import { type FrameStore, NEVER } from "./frame_store.ts";
import { isIrap } from "./nal.ts";
import type { CodedPicture, CodedSegment } from "./segment_reader.ts";
import type { PicturePlan } from "./sequence.ts";
import { type SliceHeader, SliceType } from "./syntax.ts";

/** Reports damage. Only the steps of a `Delivery` may call it. */
export class DamageReporter {
  /** Whether a key frame was asked for, and is still needed. */
  asked = false;
  readonly report: EventSink;

  constructor(report: EventSink) {
    this.report = report;
  }

  tell(
    code: DecodeErrorCode,
    reason: string,
    location: DecodeErrorLocation,
  ): void {
    this.report({
      type: "damage",
      error: new DecodeError(code, reason, location),
    });
  }

  /** Says that a key frame is needed, once for as long as that lasts. */
  askForKeyFrame(): void {
    if (this.asked) return;
    this.asked = true;
    this.report({ type: "key-frame-needed" });
  }
}

/** The picture that segments are going into. Only steps may call its methods. */
export class OpenPicture {
  readonly plan: PicturePlan;
  readonly coded: CodedPicture;
  /** Those of its first segment. */
  readonly header: SliceHeader;
  readonly location: DecodeErrorLocation;
  /** Other pictures whose surfaces it may read. */
  sources: readonly FrameStore[] = [];
  /** Whether `degrade` has left out its loop filters, or those of a reference. */
  degraded = false;
  /** Whether `conclude` has run. */
  concluded = false;
  /** Adds it to the output order. It is set when the picture ends. */
  release: (() => void) | undefined;
  readonly #damage: DamageReporter;
  /** Whether an event has told of damage that explains missing blocks. */
  #broken = false;

  constructor(plan: PicturePlan, first: CodedSegment, damage: DamageReporter) {
    this.plan = plan;
    this.coded = first.picture;
    this.header = first.header;
    this.location = locationOf(first.nal);
    this.#damage = damage;
  }

  /** Notes a slice. The picture inherits the damage and skips of those in its lists. */
  noteSlice(type: SliceType, listed: readonly FrameStore[]): void {
    const { store, refreshStart } = this.plan;
    if (type === SliceType.B) store.type = "B";
    else if (type === SliceType.P && store.type === "I") store.type = "P";
    for (const other of listed) {
      for (const key of ["damagedAt", "skippedAt"] as const) {
        if (other[key] >= refreshStart) {
          store[key] = Math.max(store[key], other[key]);
        }
      }
    }
  }

  /** Notes that a segment broke off, or that the picture is not what it should be. */
  noteFault(error: DecodeError, location: DecodeErrorLocation): void {
    this.#broken = true;
    this.plan.store.damagedAt = this.coded.number;
    this.#damage.report({ type: "damage", error: locate(error, location) });
  }

  /** Reports damage and outputs the picture, once. `missing` coding tree blocks were concealed. */
  conclude(missing: number): void {
    if (this.concluded) return;
    this.concluded = true;
    const { store, decodes } = this.plan;
    const { reference, nalType } = store.notes!;
    if (missing > 0 && !this.#broken) {
      const reason =
        `No slice covers ${missing} coding tree blocks of a picture`;
      this.noteFault(new DecodeError("missing-slice", reason), this.location);
    }
    if (decodes && reference && store.shown) {
      const clean = store.damagedAt === NEVER;
      // A key frame that came damaged has to be asked for again.
      if (clean || isIrap(nalType)) this.#damage.asked = false;
      if (!clean) this.#damage.askForKeyFrame();
    }
    this.release?.();
  }
}
