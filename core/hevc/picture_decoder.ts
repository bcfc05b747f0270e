import type { ProcessOptions } from "../controls.ts";
import { DecodeError } from "../errors.ts";
import { locationOf } from "../h26x/nal.ts";
import type { AllLimits } from "../limits.ts";
import type { Plane } from "../picture.ts";
import type { Delivery } from "../process/delivery.ts";
import {
  type Backend,
  type ConcealmentJob,
  isSameFormat,
  MAX_SURFACES,
  type Reference,
} from "./backend.ts";
import { buildLists, nearestTo, referenceOf } from "./dpb.ts";
import { type FrameStore, NEVER } from "./frame_store.ts";
import { DamageReporter, OpenPicture } from "./open_picture.ts";
import type { Buffering, OutputOrder } from "./output_order.ts";
import type { CodedPicture, CodedSegment } from "./segment_reader.ts";
import { Sequence, wants } from "./sequence.ts";
import { MAX_REFERENCES } from "./short_term_sets.ts";
import { usedCountOf } from "./slice_header.ts";
import { SliceType, type Sps } from "./syntax.ts";

/** What the decoding process has to ask before it uses memory or time. */
export interface Allowance {
  readonly limits: AllLimits;
  /** Whether the limits leave room for so many surfaces of a sequence. */
  affords(sps: Sps, surfaces: number): boolean;
  /** Takes on so many surfaces of a sequence. It may throw. */
  reserve(sps: Sps, surfaces: number): void;
  /** Counts blocks of 16x16 pixels that are about to be decoded. It may throw. */
  spend(blocks: number): void;
}

/** Gives the error for planes that differ from a decoded picture hash message. */
export type HashCheck = (
  hash: Uint8Array,
  planes: readonly Plane[],
  sps: Sps,
) => DecodeError | undefined;

/**
 * The decoding process of clause 8 above the slice segment data: it gives each
 * picture a surface and its references, and drives a back end.
 *
 * It goes by headers alone, so that it can run ahead of a back end with threads.
 * The rest it leaves to steps of the `Delivery`: only they know what became of
 * slice data, and only they may change what a user sees.
 */
export class PictureDecoder {
  /** The pictures that the back end has been given whole. */
  decoded = 0;
  /** What the back end waits for, if that is why the last segment was not used up. */
  preparing: Promise<void> | undefined;
  readonly #backend: Backend;
  readonly #allowance: Allowance;
  readonly #delivery: Delivery<FrameStore, OutputOrder>;
  /** Read at each picture, as the caller may change them. */
  readonly #options: ProcessOptions;
  readonly #checkHash: HashCheck | undefined;
  readonly #damage: DamageReporter;
  #sequence = new Sequence();
  /** The back end is configured for the format of this one. */
  #sps: Sps | undefined;
  /** The latest picture that a segment has come of. */
  #coded: CodedPicture | undefined;
  /** That picture, unless it is passed over, and how far it has come. */
  #picture: OpenPicture | undefined;
  #state: "planned" | "open" | "ended" = "ended";
  /** Whether a reference has gone unfiltered, which makes later pictures inexact too. */
  #inexact = false;
  #toldOfNoHash = false;

  constructor(
    backend: Backend,
    allowance: Allowance,
    delivery: Delivery<FrameStore, OutputOrder>,
    options: ProcessOptions = {},
    checkHash?: HashCheck,
  ) {
    this.#backend = backend;
    this.#allowance = allowance;
    this.#delivery = delivery;
    this.#options = options;
    this.#checkHash = checkHash;
    this.#damage = new DamageReporter(delivery.report);
  }

  /**
   * Decodes a segment, unless the delivery first has to become idle or the back
   * end is `preparing`. Then the caller sees to that, and offers it again. The
   * surfaces of frames that were taken before this call are not valid any more.
   *
   * @returns Whether the segment was used up.
   * @throws {DecodeError} If the stream is past a limit.
   */
  decode(segment: CodedSegment): boolean {
    this.preparing = undefined;
    if (segment.picture !== this.#coded) this.#plan(segment);
    const picture = this.#picture;
    if (!picture) return true;
    if (this.#state === "planned" && !this.#begin(picture)) return false;
    if (this.#sequence.disprovesEntry(segment)) {
      // The segment counts only if its picture is not whole yet, which steps find out.
      if (!this.#delivery.idle) return false;
      if (this.#state === "open") {
        this.#sequence.undoEntry();
        picture.plan.store.shown = false;
      }
    }
    if (picture.plan.decodes) this.#decodeSegment(picture, segment);
    return true;
  }

  /** Finishes what is open and lets all frames out. References are kept. */
  flush(): void {
    this.endPicture();
    this.#delivery.queue(() => this.#delivery.output.drain());
  }

  /** Finishes the open picture, as no more of its segments will come. */
  endPicture(): void {
    if (this.#state !== "open") return;
    this.#state = "ended";
    const picture = this.#picture!;
    const { store, decodes } = picture.plan;
    const { output } = this.#delivery;
    const buffering = this.#bufferingOf(store.notes!.sps);
    if (picture.header.picOutput) {
      // V8 puts a function that is written straight into a property in its old generation,
      // where it would keep each picture's state alive until a full collection.
      const release = (): void => output.add(store, buffering);
      picture.release = release;
    }
    this.decoded += Number(decodes);
    this.#delivery.queueWith(
      decodes ? this.#backend.endPicture() : 0,
      (missing) => {
        if (decodes && missing === 0) this.#verify(picture);
        picture.conclude(missing);
      },
      { stores: [store, ...picture.sources] },
    );
  }

  /** Ends the last picture, and settles the references and output before the next. */
  #plan(segment: CodedSegment): void {
    const delivery = this.#delivery;
    const { sps } = segment.header.pps;
    const location = locationOf(segment.nal);
    this.endPicture();
    this.#coded = segment.picture;
    const fits = this.#fits(sps);
    if (!fits) this.#sequence = new Sequence();
    if (!this.#sequence.admits(segment)) {
      delivery.queue(() => {
        this.#damage.tell(
          "missing-reference",
          "A picture comes before any key frame",
          location,
        );
        this.#damage.askForKeyFrame();
      });
    }
    const plan = this.#sequence.plan(segment, this.#options);
    this.#picture = plan && new OpenPicture(plan, segment, this.#damage);
    if (!plan) return;
    this.#state = "planned";
    const { priorFrames, references, loss } = plan;
    if (priorFrames) this.#inexact = false;
    const buffering = this.#bufferingOf(sps);
    delivery.queue(() => {
      if (priorFrames || !fits) delivery.output[priorFrames ?? "drain"]();
      else {delivery.output.makeRoom(references, buffering, (count) =>
          this.#allowance.affords(sps, count));}
    });
    if (loss) {
      delivery.queue(() =>
        this.#damage.tell("missing-reference", loss, location)
      );
    }
  }

  #fits(sps: Sps): boolean {
    return this.#sps !== undefined && isSameFormat(sps, this.#sps);
  }

  #bufferingOf(sps: Sps): Buffering {
    const { noDelay, order = noDelay ? "decode" : "display" } = this.#options;
    const { maxReorder } = this.#allowance.limits;
    return {
      reorder: sps.maxNumReorderPics,
      maxReorder: order === "decode" ? 0 : Math.min(maxReorder, MAX_REFERENCES),
      latency: sps.maxLatencyPictures,
      capacity: sps.maxDecPicBuffering,
    };
  }

  /** Gives the planned picture to the back end. False if that has to wait. */
  #begin(picture: OpenPicture): boolean {
    const { pps } = picture.header;
    const { idle, held } = this.#delivery;
    const fits = this.#fits(pps.sps);
    // Without threads, frames leave first so that their surfaces can be reused.
    const runsAhead = fits && this.#backend.threads !== undefined &&
      new Set(held).size < MAX_SURFACES - 2 * (MAX_REFERENCES + 2);
    if (!idle && !runsAhead) return false;
    if (!fits) {
      this.preparing = this.#backend.prepare?.(pps.sps);
      if (this.preparing) return false;
      this.#backend.configure(pps.sps);
    }
    this.#sps = pps.sps;
    const { store, decodes } = picture.plan;
    if (decodes) {
      const concealment = this.#gatherSources(picture);
      const { degrade = 0 } = this.#options;
      const { reference } = store.notes!;
      const unfiltered = degrade >= (reference ? 3 : 1);
      const wholeSamples = degrade >= (reference ? 4 : 2);
      picture.degraded = unfiltered || this.#inexact;
      this.#inexact ||= unfiltered && reference;
      const surface = store.surface = this.#allocate(picture.sources);
      store.decoded = true;
      this.#backend.beginPicture({
        surface,
        poc: store.poc,
        pps,
        concealment,
        unfiltered,
        wholeSamples,
      });
    }
    this.#state = "open";
    return true;
  }

  /** Finds surfaces for the references that are absent, and a picture to conceal from. */
  #gatherSources(picture: OpenPicture): ConcealmentJob {
    const { store: { poc }, previous, references, sets, priorFrames } =
      picture.plan;
    // Where the counts have started again, only the last picture is known to be near.
    const last = previous.findLast(({ decoded }) => decoded);
    picture.sources = references.length > 0 || !last ? references : [last];
    let grey: number | undefined;
    for (const absent of [...sets.before, ...sets.after, ...sets.longTerm]) {
      absent.surface ??=
        (priorFrames ? last : nearestTo(absent.poc, previous))?.surface ?? grey;
      if (absent.surface !== undefined) continue;
      this.#backend.fillGrey(
        absent.surface = grey = this.#allocate(picture.sources),
      );
    }
    const before = nearestTo(poc, references, (other) => other.poc < poc);
    // Any other picture's samples are better than none, but its motion means nothing.
    const other = picture.sources.findLast(({ surface }) =>
      surface !== undefined
    );
    return {
      mode: this.#options.concealment ?? "motion",
      source: before ? referenceOf(before) : other &&
        {
          surface: other.surface!,
          poc: poc - 1 | 0,
          longTerm: false,
          missing: true,
        },
    };
  }

  /** The lowest surface that neither `sources` nor the delivery needs. It counts as work. */
  #allocate(sources: readonly FrameStore[]): number {
    const sps = this.#sps!;
    const taken = new Set(
      [...sources, ...this.#delivery.held].map(({ surface }) => surface),
    );
    let surface = 0;
    while (taken.has(surface)) surface++;
    this.#allowance.reserve(sps, surface + 1);
    this.#allowance.spend(
      Math.ceil(sps.width / 16) * Math.ceil(sps.height / 16),
    );
    return surface;
  }

  #decodeSegment(picture: OpenPicture, segment: CodedSegment): void {
    const { header, payload, dataOffset } = segment;
    const location = locationOf(segment.nal);
    const { store, sets } = picture.plan;
    const late = (): void =>
      this.#damage.tell(
        "invalid",
        "A slice segment comes after the end of its picture",
        location,
      );
    if (this.#state !== "open") return this.#delivery.queue(late);
    const count = sets.before.length + sets.after.length + sets.longTerm.length;
    if (header.sliceType !== SliceType.I && usedCountOf(header) !== count) {
      const error = new DecodeError(
        "invalid",
        "The slices of a picture differ in their reference picture sets",
      );
      return this.#delivery.queue(() =>
        picture.concluded ? late() : picture.noteFault(error, location)
      );
    }
    const stores = buildLists(sets, header);
    const lists = stores.map((list) => list.map(referenceOf)) as [
      Reference[],
      Reference[],
    ];
    // The first slice need not be the most dependent one.
    const unwanted = header.sliceType !== picture.header.sliceType &&
      !wants(segment, this.#options.skip);
    const result = this.#backend.decodeSegment({
      header,
      payload,
      dataOffset,
      lists,
    });
    this.#delivery.queueWith(result, ({ remaining, error }) => {
      if (picture.concluded) return late();
      store.unwanted ||= unwanted;
      picture.noteSlice(header.sliceType, stores.flat());
      if (error) picture.noteFault(error, location);
      // The hash comes after the last segment, so the picture has to wait for it.
      if (remaining > 0 || this.#checkHash) return;
      // A whole picture ends here, before whatever was queued behind this segment.
      if (picture === this.#picture) this.endPicture();
      picture.conclude(0);
    }, { bytes: payload.length });
  }

  /** Compares a picture that should be exact with its hash, if the user asks for that. */
  #verify(picture: OpenPicture): void {
    const { coded: { hash }, plan: { store }, degraded, location } = picture;
    const exact = store.shown && store.damagedAt === NEVER &&
      store.skippedAt === NEVER && !degraded;
    if (!this.#checkHash || !exact) return;
    if (hash) {
      const error = this.#checkHash(
        hash,
        this.#backend.planes(store.surface!),
        store.notes!.sps,
      );
      if (error) picture.noteFault(error, location);
    } else if (!this.#toldOfNoHash) {
      this.#toldOfNoHash = true;
      const message =
        "A picture has no hash to check it by. Others may have none either";
      this.#damage.report({ type: "warning", message });
    }
  }
}
