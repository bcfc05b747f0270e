import { surfacesOf } from "../../core/h264/buffering.ts";
import {
  codecString,
  levelName,
  pixelFormat,
  profileName,
} from "../../core/h264/profiles.ts";
import { SliceReader } from "../../core/h264/slice_reader.ts";
import type { Sps } from "../../core/h264/sps.ts";
import { planMemory } from "../../hw/host/h264/memory_plan.ts";
import { EventLog } from "../event_log.ts";
import { workOfBytes } from "../pacer.ts";
import type { StreamInfo } from "../probe.ts";
import type { Stage } from "../stage_stream.ts";
import { openNalReader } from "./open_reader.ts";

/** Describes the SPS of the first slice, or the first SPS if no slice comes. */
export class ProbeStage implements Stage<Uint8Array, StreamInfo> {
  work = 0;
  readonly #events = new EventLog({});
  readonly #nals = openNalReader({});
  readonly #slices = new SliceReader(this.#events.emit);

  push(bytes: Uint8Array): void {
    this.#nals.push(bytes);
  }

  flush(): void {
    this.#nals.end();
  }

  next(): StreamInfo | "needs-input" | "pending" {
    const nal = this.#nals.next();
    if (nal === "needs-input") return nal;
    if (nal === "end") {
      const sps = this.#slices.parameterSets.firstSps;
      if (!sps) throw this.#events.explainSilence();
      return describe(sps);
    }
    this.work += workOfBytes(nal.data.length);
    const slice = this.#slices.read(nal);
    return slice ? describe(slice.header.pps.sps) : "pending";
  }
}

function describe(sps: Sps): StreamInfo {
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
    frameRate: sps.vui.frameRate ?? null,
    memory: planMemory(sps, surfacesOf(sps)),
  };
}
