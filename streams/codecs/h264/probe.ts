import type { Nal } from "../../../core/h264/nal.ts";
import { H264_NALS } from "../../../core/h264/nal_syntax.ts";
import { ifParsable } from "../../../core/h26x/bit_reader.ts";
import {
  codecString,
  levelName,
  pixelFormat,
  profileName,
} from "../../../core/h264/profiles.ts";
import { SliceReader } from "../../../core/h264/slice_reader.ts";
import type { Sps } from "../../../core/h264/sps.ts";
import { type Limits, limitsOf } from "../../../core/limits.ts";
import type { Packet, TrackConfig } from "../../../core/process/packet.ts";
import type { StreamInfo } from "../../../core/process/stream_info.ts";
import { EventLog } from "../../decode/event_log.ts";
import type { NalStreamOptions } from "../../decode/options.ts";
import { workOfBytes } from "../../stage/pacer.ts";
import type { Stage } from "../../stage/stage_stream.ts";
import { memoryOfSequence } from "./budget.ts";
import { UnitInput } from "../h26x/unit_input.ts";

/** More than any header takes. */
const HEADER_BYTES = 65536;

/** Describes the SPS of the first slice, or the first SPS if no slice comes. */
export class H264Probe implements Stage<Uint8Array | Packet, StreamInfo> {
  work = 0;
  readonly #events = new EventLog({});
  readonly #limits: Limits;
  readonly #nals: UnitInput<Nal>;
  readonly #slices = new SliceReader(this.#events.emit);
  #config: TrackConfig | undefined;

  constructor(options: NalStreamOptions & Limits) {
    this.#limits = options;
    this.#nals = new UnitInput(H264_NALS, options);
    this.#nals.limit = HEADER_BYTES;
  }

  push(input: Uint8Array | Packet): void {
    if (input instanceof Uint8Array) return this.#nals.push(input);
    if (input.config !== this.#config) {
      // Without its record, a track may still have parameter sets in its packets.
      const sets = ifParsable(() => this.#nals.configure(input.config));
      for (const nal of sets ?? []) this.#slices.read(nal);
    }
    this.#config = input.config;
    this.#nals.pushPacket(input, "unit");
  }

  flush(): void {
    this.#nals.end();
  }

  next(): StreamInfo | "needs-input" | "pending" {
    const nal = this.#nals.next();
    if (nal === "needs-input") return nal;
    if (nal === "unit" || nal === "picture") return "pending";
    if (nal === "end") {
      const sps = this.#slices.parameterSets.firstSps;
      if (!sps) {
        throw this.#nals.takeRefusal() ?? this.#events.explainSilence("H.264");
      }
      return describe(sps, this.#limits);
    }
    this.work += workOfBytes(nal.data.length);
    this.#slices.read(nal);
    this.#slices.endPicture();
    const slice = this.#slices.take();
    return slice ? describe(slice.header.pps.sps, this.#limits) : "pending";
  }
}

/** What `sps` says, with the memory that it needs under `limits`. */
export function describe(sps: Sps, limits: Limits): StreamInfo {
  return {
    codec: "h264",
    codecString: codecString(sps),
    profile: profileName(sps),
    level: levelName(sps),
    width: sps.visible.width,
    height: sps.visible.height,
    format: pixelFormat(sps),
    interlaced: !sps.frameMbsOnly,
    colorSpace: sps.vui.colorSpace,
    pixelAspectRatio: sps.vui.pixelAspectRatio
      ? [...sps.vui.pixelAspectRatio]
      : null,
    frameRate: sps.vui.frameRate ?? null,
    memory: memoryOfSequence(sps, limitsOf(limits)),
  };
}
