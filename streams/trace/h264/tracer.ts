/** Puts a stream's units in their pictures, and has each traced. @module */
import { DecodeError } from "../../../core/errors.ts";
import { Structure } from "../../../core/h264/backend.ts";
import { type Nal, NalType } from "../../../core/h264/nal.ts";
import type { Pps } from "../../../core/h264/pps.ts";
import { allowsRedundancy } from "../../../core/h264/profiles.ts";
import {
  Mmco,
  parseSliceHeader,
  type SliceHeader,
} from "../../../core/h264/slice_header.ts";
import { SlicePlacer } from "../../../core/h264/slice_placement.ts";
import {
  type CodedSlice,
  SliceReader,
} from "../../../core/h264/slice_reader.ts";
import { Neighbourhood } from "../../../core/h264/software/neighbours.ts";
import type { Sps } from "../../../core/h264/sps.ts";
import { excessOf, strayTool } from "../../../core/h264/support.ts";
import { DEFAULT_LIMITS } from "../../../core/limits.ts";
import { HeldUnits, type Tracer } from "../codec_tracer.ts";
import type { TraceEntry, TracePlace } from "../entries.ts";
import { HeaderBits } from "../header_bits.ts";
import { followsPicture, nalHeader, otherUnit, spsIn } from "./headers.ts";
import { NAL_NAMES } from "./names.ts";
import type { Settings } from "../options.ts";
import { SliceTrace, type SliceUnits } from "./slice_data.ts";
import { type Entries, Unit } from "../unit.ts";

type Moment = Omit<TracePlace, "nal">;

/** Whether `next` begins the second field of the frame that `first` began. */
function completesFrame(first: SliceHeader, next: SliceHeader): boolean {
  const restarts = first.marking.some(({ mmco }) => mmco === Mmco.ForgetAll);
  return next.structure !== Structure.Frame &&
    next.structure !== first.structure && next.idrPicId === undefined &&
    next.frameNum === (restarts ? 0 : first.frameNum) &&
    (first.reference || !next.reference);
}

/** Turns NAL units into entries. It counts pictures just as a decoder does. */
export class H264Tracer implements Tracer<Nal> {
  readonly unitNames = NAL_NAMES;
  /** Why slices were passed over before the first that could be parsed. */
  #unjoined: DecodeError | undefined;
  /** What the reader had to say of the last unit. */
  #damage: DecodeError | undefined;
  readonly #reader = new SliceReader((event) => {
    if (event.type === "damage") this.#damage = event.error;
  });
  readonly #settings: Settings;
  readonly #neighbours = new Neighbourhood();
  readonly #placer = new SlicePlacer();
  #placedPicture = -1;
  #count = 0;
  #now: Moment = { frame: -1, picture: -1 };
  #firstField: SliceHeader | undefined;
  readonly #held = new HeldUnits<Nal>();
  /** The units of the slices that wait for their partitions, by slice_id. */
  readonly #waiting = new Map<number, SliceUnits>();
  /** That of the last partition A. */
  #partitionPps: Pps | undefined;
  /** The SPSs of other layers, which only their PPSs need. */
  readonly #subsetSps = new Map<number, Sps>();

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  get done(): boolean {
    return this.#now.frame > this.#settings.frames.last;
  }

  *read(nal: Nal): Entries {
    const index = this.#count++;
    const before = this.#now;
    this.#damage = undefined;
    this.#reader.read(nal);
    this.#countPicture();
    const { type } = nal;
    if (type < NalType.Slice || type > NalType.IdrSlice) {
      yield* this.#waitingSlices();
      if (this.#held.add(nal, index)) {
        yield* this.#release(before, this.#next);
      }
    } else if (type === NalType.PartitionB || type === NalType.PartitionC) {
      yield* this.#release(before, before);
      yield* this.#partition(this.#unitOf(nal, index, before));
      yield* this.#waitingSlices();
    } else {
      // If the header is damaged, only a first_mb_in_slice of 0 shows a new picture.
      const begins = this.#damage && nal.data[1] >= 0x80;
      const moment = begins ? this.#next : this.#now;
      const own = yield* this.#waitingSlices(nal);
      yield* this.#release(before, moment);
      yield* this.#slice(this.#unitOf(nal, index, moment), own);
    }
  }

  *warn({ code, reason }: DecodeError): Entries {
    const place = this.#placeOf(this.#count, this.#next);
    if (this.#shows(place)) {
      yield { type: "warning", ...place, code, message: reason };
    }
  }

  *end(): Entries {
    this.#reader.endPicture();
    yield* this.#waitingSlices();
    yield* this.#release(this.#now, this.#next);
  }

  get unjoined(): DecodeError | undefined {
    return this.#now.picture < 0 ? this.#unjoined : undefined;
  }

  get #next(): Moment {
    return { frame: this.#now.frame + 1, picture: this.#now.picture + 1 };
  }

  #countPicture(): void {
    const { picture, header } = this.#reader;
    if (picture === this.#now.picture || !header) return;
    const second = this.#firstField && completesFrame(this.#firstField, header);
    this.#firstField = second || header.structure === Structure.Frame
      ? undefined
      : header;
    this.#now = { frame: this.#now.frame + (second ? 0 : 1), picture };
  }

  #placeOf(nal: number, { frame, picture }: Moment): TracePlace {
    return { nal, frame: Math.max(frame, 0), picture: Math.max(picture, 0) };
  }

  #unitOf(nal: Nal, index: number, moment: Moment): Unit<Nal> {
    // A partition outlasts the reader's view of its bytes.
    const partition = nal.type >= NalType.PartitionA &&
      nal.type <= NalType.PartitionC;
    const kept = partition ? { ...nal, data: nal.data.slice() } : nal;
    return new Unit(kept, this.#placeOf(index, moment));
  }

  #shows({ frame }: TracePlace): boolean {
    return this.#settings.frames.has(frame);
  }

  /** Traces the held units, which lie between the pictures `before` and `after`. */
  *#release(before: Moment, after: Moment): Entries {
    const { parameterSets, header } = this.#reader;
    // The reader is ahead, so it also knows an SPS that comes after its PPS.
    const passed = new Map<number, Sps>();
    const context = {
      active: header?.pps.sps ?? parameterSets.firstSps,
      spsOf: (id: number): Sps | undefined =>
        passed.get(id) ?? parameterSets.spsOf(id) ?? this.#subsetSps.get(id),
    };
    for (const { nal, index } of this.#held.take()) {
      const sps = spsIn(nal);
      if (sps) {
        (nal.type === NalType.Sps ? passed : this.#subsetSps).set(sps.id, sps);
      }
      const unit = this.#unitOf(
        nal,
        index,
        followsPicture(nal.type) ? before : after,
      );
      if (!this.#shows(unit.place)) continue;
      yield* otherUnit(unit, context, this.#settings.depth === "headers");
    }
  }

  /** Traces the slices whose partitions have all come. That of `nal` is returned instead. */
  *#waitingSlices(
    nal?: Nal,
  ): Generator<TraceEntry | undefined, CodedSlice | undefined> {
    let own: CodedSlice | undefined;
    for (let slice; (slice = this.#reader.take());) {
      const { sliceId } = slice.header;
      const units = this.#waiting.get(sliceId);
      if (slice.nal === nal) own = slice;
      else if (units) {
        this.#waiting.delete(sliceId);
        yield* this.#sliceData(slice, units);
      }
    }
    return own;
  }

  /** Traces a slice or a partition A. `ready` is the slice, unless it must wait. */
  *#slice(unit: Unit<Nal>, ready: CodedSlice | undefined): Entries {
    const damage = this.#damage;
    const joining = damage?.code === "missing-parameter-set" &&
      this.#now.picture < 0;
    if (joining) this.#unjoined ??= damage;
    if (!this.#shows(unit.place)) return;
    yield* nalHeader(unit);
    const bits = new HeaderBits(unit);
    const activate = (id: number): Pps =>
      this.#reader.parameterSets.activate(id);
    const header = yield* bits.parse(() =>
      parseSliceHeader(unit.nal, activate, bits)
    );
    if (unit.nal.type === NalType.PartitionA) this.#partitionPps = header?.pps;
    if (!header) return yield* bits.problem(joining ? "warning" : "fault");
    if (damage) {
      return yield unit.problem("warning", damage.code, damage.reason);
    }
    if (this.#settings.depth === "headers") return;
    if (ready) return yield* this.#sliceData(ready, [unit]);
    if (header.redundantPicCnt > 0 && !allowsRedundancy(header.pps.sps)) {
      const reason =
        "A redundant slice is passed over, as its profile has none";
      yield unit.problem("warning", "invalid", reason);
    } else this.#waiting.set(header.sliceId, [unit]);
  }

  /** Traces the start of a partition B or C (7.3.2.9.2 and 7.3.2.9.3). */
  *#partition(unit: Unit<Nal>): Entries {
    if (!this.#shows(unit.place)) return;
    yield* nalHeader(unit);
    const pps = this.#partitionPps;
    const bits = new HeaderBits(unit);
    const sliceId = yield* bits.parse(() => {
      const id = bits.ue("slice_id");
      if (pps?.redundantPicCntPresent) bits.ue("redundant_pic_cnt");
      return id;
    });
    if (sliceId === undefined) return yield* bits.problem("fault");
    if (this.#settings.depth === "headers") return;
    const units = this.#waiting.get(sliceId);
    const index = unit.nal.type - NalType.PartitionA;
    if (units && !units[index]) units[index] = unit;
    else {
      const reason =
        "A data partition is passed over, as its partition A is lost";
      yield unit.problem("warning", "missing-slice", reason);
    }
  }

  *#sliceData(slice: CodedSlice, [unit, b, c]: SliceUnits): Entries {
    const { header, picture, partitions } = slice;
    if (header.firstMbAddr > this.#settings.macroblocks.last) return;
    if (picture !== this.#placedPicture) this.#placer.beginPicture();
    this.#placedPicture = picture;
    const placement = strayTool(slice) ??
      excessOf(header.pps.sps, DEFAULT_LIMITS) ?? this.#placer.place(header);
    if (placement instanceof DecodeError) {
      return yield unit.problem("fault", placement.code, placement.reason);
    }
    if (!placement) {
      const reason =
        "A slice is passed over, as its picture has too many redundant ones";
      return yield unit.problem("warning", "limit", reason);
    }
    const units: SliceUnits = [unit, partitions?.b && b, partitions?.c && c];
    yield* new SliceTrace(
      slice,
      placement.sliceGroups,
      units,
      this.#neighbours,
      this.#settings,
    ).entries();
  }
}
