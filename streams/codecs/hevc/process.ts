/** HEVC's decoding process: from bytes or packets, over slice segments, to pictures. @module */
import type { DecodeError } from "../../../core/errors.ts";
import { Admission } from "../../../core/h26x/admission.ts";
import type { Backend } from "../../../core/hevc/backend.ts";
import type { FrameStore } from "../../../core/hevc/frame_store.ts";
import type { Nal } from "../../../core/hevc/nal.ts";
import { HEVC_NALS } from "../../../core/hevc/nal_syntax.ts";
import { OutputOrder } from "../../../core/hevc/output_order.ts";
import {
  type HashCheck,
  PictureDecoder,
} from "../../../core/hevc/picture_decoder.ts";
import {
  type CodedSegment,
  SegmentReader,
} from "../../../core/hevc/segment_reader.ts";
import {
  isAnnounced,
  missingToolOf,
  unitBytesOf,
} from "../../../core/hevc/support.ts";
import type { Pps, Sps } from "../../../core/hevc/syntax.ts";
import type { SeiMessage } from "../../../core/metadata.ts";
import { Delivery } from "../../../core/process/delivery.ts";
import type { Packet, TrackConfig } from "../../../core/process/packet.ts";
import type {
  Ending,
  EngineServices,
  Picture,
  Process,
  Threads,
} from "../../../core/process/process.ts";
import type { StreamInfo } from "../../../core/process/stream_info.ts";
import type { DecoderOptions } from "../../decode/options.ts";
import { BYTE_WORK } from "../../stage/pacer.ts";
import { UnitInput } from "../h26x/unit_input.ts";
import { Budget } from "./budget.ts";
import { pictureOf } from "./picture.ts";
import { describe } from "./probe.ts";

/** What the plugin has loaded. */
export interface HevcParts {
  createBackend(): Backend;
  readonly checkHash?: HashCheck;
}

/** Decodes HEVC, with no copy and no promise between its layers. */
export class HevcProcess implements Process<FrameStore> {
  readonly delivery: Delivery<FrameStore, OutputOrder>;
  readonly #engine: EngineServices;
  readonly #parts: HevcParts;
  readonly #options: DecoderOptions;
  readonly #budget: Budget;
  readonly #admission: Admission<Pps>;
  readonly #units: UnitInput<Nal>;
  readonly #segments: SegmentReader;
  /** The SPS of the last segment, or one that has come since. */
  #sps: Sps | undefined;
  #lastingSei: readonly SeiMessage[] = [];
  /** Taken at the first segment, so that an idle decoder holds no memory. */
  #backend: Backend | undefined;
  #pictures: PictureDecoder | undefined;
  /** A segment that has to wait until the delivery is idle. */
  #deferred: CodedSegment | undefined;

  constructor(
    engine: EngineServices,
    parts: HevcParts,
    options: DecoderOptions,
  ) {
    this.#engine = engine;
    this.#parts = parts;
    this.#options = options;
    this.delivery = new Delivery(engine.report, new OutputOrder());
    this.#budget = new Budget(engine.limits, engine.spend, options);
    this.#admission = new Admission({
      isAnnounced: (pps, before) => isAnnounced(pps.sps, before.sps),
      refusalOf: (pps) => missingToolOf(pps) ?? this.#budget.admit(pps.sps),
    });
    this.#units = new UnitInput(HEVC_NALS, options);
    this.#units.limit = unitBytesOf(undefined, engine.limits);
    let started = 0;
    this.#segments = new SegmentReader(this.delivery.emit, {
      onSps: (sps) => {
        this.#sps = sps;
        this.#units.limit = this.#budget.unitBytesAfter(sps);
      },
      checkPps: (pps, repeated, nal) => {
        // first_slice_segment_in_pic_flag.
        started += nal.data[2] >> 7;
        return this.#admission.judge(pps, repeated, started, nal);
      },
    }, engine.limits.maxReferences);
  }

  get info(): StreamInfo | undefined {
    return this.#sps &&
      describe(this.#sps, this.#lastingSei, this.#engine.limits);
  }

  get threads(): Threads | undefined {
    return this.#backend?.threads;
  }

  get stalled(): boolean {
    return this.#deferred !== undefined;
  }

  get decoded(): number {
    return this.#pictures?.decoded ?? 0;
  }

  push(bytes: Uint8Array, timestamp?: number, ends?: Ending): void {
    this.#units.push(bytes, timestamp, ends);
  }

  pushPacket(packet: Packet, ends: Ending): void {
    this.#units.pushPacket(packet, ends);
  }

  configure(config: TrackConfig): void {
    for (const nal of this.#units.configure(config)) {
      this.#segments.configure(nal);
    }
  }

  skip(packet: Packet): void {
    for (const nal of this.#units.unitsOf(packet)) this.#segments.skip(nal);
  }

  mark(what: "loss" | "end"): void {
    // A loss shows by itself, in the reference picture sets or in the segments.
    if (what === "end") this.#units.end();
  }

  step(): "worked" | "needs-input" | "end" | Promise<void> {
    const input = this.#deferred ?? this.#read();
    if (input === "end") this.#pictures?.flush();
    else if (input === "picture") this.#pictures?.endPicture();
    else if (typeof input === "object") return this.#decode(input) ?? "worked";
    return input === "end" || input === "needs-input" ? input : "worked";
  }

  takeRefusal(): DecodeError | undefined {
    return this.#units.takeRefusal() ?? this.#admission.takeDoubt();
  }

  pictureOf(store: FrameStore): Picture {
    return pictureOf(store, this.#backend!, this.#options);
  }

  dropInput(): void {
    this.#units.reset();
    this.#segments.reset();
    this.#admission.takeDoubt();
  }

  dropPictures(): void {
    this.#backend?.dispose();
    this.#backend = this.#pictures = this.#deferred = undefined;
    this.delivery.clear(new OutputOrder());
  }

  /** Reads a unit or a boundary. */
  #read(): CodedSegment | Ending | "end" | "needs-input" | undefined {
    try {
      const { offset } = this.#units;
      const nal = this.#units.next();
      const isUnit = typeof nal === "object";
      this.#engine.consume(this.#units.offset - offset, Number(isUnit));
      if (!isUnit) return nal;
      const { parameterSets } = this.#segments;
      const { rereadBytes } = parameterSets;
      const segment = this.#segments.read(nal);
      this.#engine.spend((parameterSets.rereadBytes - rereadBytes) * BYTE_WORK);
      return segment;
    } catch (error) {
      // The picture before a refusal is not lost with it.
      this.#pictures?.endPicture();
      throw error;
    }
  }

  #decode(segment: CodedSegment): Promise<void> | undefined {
    this.#sps = segment.header.pps.sps;
    this.#lastingSei = segment.picture.lastingSei;
    this.#backend ??= this.#parts.createBackend();
    this.#pictures ??= new PictureDecoder(
      this.#backend,
      this.#budget,
      this.delivery,
      this.#engine.controls,
      this.#parts.checkHash,
    );
    this.#deferred = this.#pictures.decode(segment) ? undefined : segment;
    return this.#pictures.preparing;
  }
}
