/** Puts the units of an HEVC stream in their pictures, and has each traced. @module */
import type { DecodeError } from "../../../core/errors.ts";
import { BitReader, ifParsable } from "../../../core/h26x/bit_reader.ts";
import {
  HEADER_BYTES,
  isSegment,
  type Nal,
  NalType,
} from "../../../core/hevc/nal.ts";
import {
  type CodedSegment,
  SegmentReader,
} from "../../../core/hevc/segment_reader.ts";
import { parseSliceHeader } from "../../../core/hevc/slice_header.ts";
import { SliceMemory } from "../../../core/hevc/software/segment_data.ts";
import { parseSps } from "../../../core/hevc/sps.ts";
import { excessOf, missingToolOf } from "../../../core/hevc/support.ts";
import type { Pps, SliceHeader, Sps } from "../../../core/hevc/syntax.ts";
import { DEFAULT_LIMITS } from "../../../core/limits.ts";
import { HeldUnits, type Tracer } from "../codec_tracer.ts";
import type { TracePlace } from "../entries.ts";
import { HeaderBits } from "../header_bits.ts";
import type { Settings } from "../options.ts";
import { type Entries, Unit } from "../unit.ts";
import {
  nalHeader,
  otherUnit,
  precedesPicture,
  UNIT_NAMES,
} from "./headers.ts";
import { SegmentTrace } from "./segment_data.ts";

/** Turns NAL units into entries. It counts pictures just as a decoder does. */
export class HevcTracer implements Tracer<Nal> {
  readonly unitNames = UNIT_NAMES;
  #unjoined: DecodeError | undefined;
  /** What the reader had to say of the last unit. */
  #damage: DecodeError | undefined;
  readonly #reader = new SegmentReader((event) => {
    if (event.type === "damage") this.#damage = event.error;
  });
  readonly #settings: Settings;
  readonly #memory = new SliceMemory();
  readonly #held = new HeldUnits<Nal>();
  #count = 0;
  #picture = -1;
  /** That of the last good segment. */
  #sps: Sps | undefined;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  get done(): boolean {
    return this.#picture > this.#settings.frames.last;
  }

  get unjoined(): DecodeError | undefined {
    return this.#picture < 0 ? this.#unjoined : undefined;
  }

  *read(nal: Nal): Entries {
    const index = this.#count++;
    const continued = this.#reader.header;
    this.#damage = undefined;
    const segment = this.#reader.read(nal);
    if (nal.layerId !== 0 || !isSegment(nal.type)) {
      // What follows a picture need not wait, unless it comes behind units that do.
      const full = this.#held.add(nal, index);
      if (full || this.#held.count === 1 && !precedesPicture(nal)) {
        yield* this.#release(this.#picture + 1);
      }
      return;
    }
    // If the header is damaged, only first_slice_segment_in_pic_flag shows a new picture.
    const picture = segment?.picture.number ??
      this.#picture + (nal.data[HEADER_BYTES] >> 7);
    yield* this.#release(picture, segment?.header.pps.sps);
    this.#picture = segment?.picture.number ?? this.#picture;
    this.#sps = segment?.header.pps.sps ?? this.#sps;
    yield* this.#segment(
      new Unit(nal, placeOf(index, picture), HEADER_BYTES),
      segment,
      continued,
    );
  }

  *warn({ code, reason }: DecodeError): Entries {
    const place = placeOf(this.#count, this.#picture + 1);
    if (this.#settings.frames.has(place.frame)) {
      yield { type: "warning", ...place, code, message: reason };
    }
  }

  end(): Entries {
    return this.#release(this.#picture + 1);
  }

  /** Traces the held units, which lie before a segment of the picture `next`. */
  *#release(next: number, nextSps?: Sps): Entries {
    const { parameterSets } = this.#reader;
    // The reader is ahead, so it also knows an SPS that comes after its PPS.
    const passed = new Map<number, Sps>();
    const spsOf = (id: number): Sps | undefined =>
      passed.get(id) ?? parameterSets.spsOf(id);
    for (const { nal, index } of this.#held.take()) {
      const sps = nal.type === NalType.Sps && nal.layerId === 0 &&
        ifParsable(() => parseSps(new BitReader(nal.data, HEADER_BYTES)));
      if (sps) passed.set(sps.id, sps);
      const precedes = precedesPicture(nal);
      const unit = new Unit(
        nal,
        placeOf(index, precedes ? next : this.#picture),
        HEADER_BYTES,
      );
      if (!this.#settings.frames.has(unit.place.frame)) continue;
      const active = (precedes ? nextSps : undefined) ?? this.#sps ??
        parameterSets.firstSps;
      yield* otherUnit(
        unit,
        { active, spsOf },
        this.#settings.depth === "headers",
      );
    }
  }

  *#segment(
    unit: Unit,
    segment: CodedSegment | undefined,
    continued: SliceHeader | undefined,
  ): Entries {
    const damage = this.#damage;
    const joining = damage?.code === "missing-parameter-set" &&
      this.#picture < 0;
    if (joining) this.#unjoined ??= damage;
    if (!this.#settings.frames.has(unit.place.frame)) return;
    yield* nalHeader(unit);
    const activate = (id: number): Pps => {
      const pps = this.#reader.parameterSets.activate(id);
      if (pps.unsupported) throw missingToolOf(pps);
      return pps;
    };
    const bits = new HeaderBits(unit);
    const header = yield* bits.parse(() =>
      parseSliceHeader(bits, unit.nal.type, activate, continued)
    );
    if (!header) {
      return yield* bits.problem(
        joining || damage?.code === "missing-slice" ? "warning" : "fault",
      );
    }
    if (!segment) {
      return yield unit.problem("warning", damage!.code, damage!.reason);
    }
    if (this.#settings.depth === "headers") return;
    const excess = excessOf(header.pps.sps, DEFAULT_LIMITS);
    if (excess) return yield unit.problem("fault", excess.code, excess.reason);
    yield* new SegmentTrace(segment, unit, this.#memory, this.#settings)
      .entries();
  }
}

/** Each picture is a frame, also where it is a field. */
function placeOf(nal: number, picture: number): TracePlace {
  return { nal, frame: Math.max(picture, 0), picture: Math.max(picture, 0) };
}
