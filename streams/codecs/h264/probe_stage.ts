import type { NalReader } from "../../../core/h264/nal_reader.ts";
import {
  codecString,
  levelName,
  pixelFormat,
  profileName,
} from "../../../core/h264/profiles.ts";
import { SliceReader } from "../../../core/h264/slice_reader.ts";
import type { Sps } from "../../../core/h264/sps.ts";
import { type Limits, limitsOf } from "../../../core/limits.ts";
import { EventLog } from "../../decode/event_log.ts";
import type { NalStreamOptions } from "../../decode/options.ts";
import { workOfBytes } from "../../stage/pacer.ts";
import type { StreamInfo } from "../../decode/probe.ts";
import type { Stage } from "../../stage/stage_stream.ts";
import { memoryOfSequence } from "./budget.ts";
import { openNalReader } from "./open_reader.ts";

/** More than any header takes. */
const HEADER_BYTES = 65536;

/** Describes the SPS of the first slice, or the first SPS if no slice comes. */
export class ProbeStage implements Stage<Uint8Array, StreamInfo> {
  work = 0;
  readonly #events = new EventLog({});
  readonly #limits: Limits;
  readonly #nals: NalReader;
  readonly #slices = new SliceReader(this.#events.emit);

  constructor(options: NalStreamOptions & Limits) {
    this.#limits = options;
    this.#nals = openNalReader(options);
    this.#nals.buffer.limit = HEADER_BYTES;
  }

  push(bytes: Uint8Array): void {
    this.#nals.push(bytes);
  }

  flush(): void {
    this.#nals.end();
  }

  next(): StreamInfo | "needs-input" | "pending" {
    const nal = this.#nals.next();
    if (nal === "needs-input") return nal;
    if (typeof nal === "string") {
      const sps = this.#slices.parameterSets.firstSps;
      if (!sps) throw this.#nals.refusal ?? this.#events.explainSilence();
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
