import type { Nal } from "../../../core/h264/nal.ts";
import { H264_NALS } from "../../../core/h264/nal_syntax.ts";
import {
  codecString,
  levelName,
  pixelFormat,
  profileName,
} from "../../../core/h264/profiles.ts";
import { SliceReader } from "../../../core/h264/slice_reader.ts";
import type { Sps } from "../../../core/h264/sps.ts";
import { orientationOf } from "../../../core/h26x/sei.ts";
import { type Limits, limitsOf } from "../../../core/limits.ts";
import type { StreamInfo } from "../../../core/process/stream_info.ts";
import type { DecoderOptions } from "../../decode/options.ts";
import { UnitProbe } from "../h26x/probe.ts";
import { memoryOfSequence } from "./budget.ts";

/** Makes the probe of H.264. */
export function createProbe(options: DecoderOptions): UnitProbe<Nal> {
  return new UnitProbe(H264_NALS, options, (emit) => {
    const slices = new SliceReader(emit);
    return {
      read(nal: Nal): StreamInfo | undefined {
        slices.read(nal);
        slices.endPicture();
        const slice = slices.take();
        return slice && {
          ...describe(slice.header.pps.sps, options),
          ...orientationOf(slice.lastingSei),
        };
      },
      fallback(): StreamInfo | undefined {
        const sps = slices.parameterSets.firstSps;
        return sps && describe(sps, options);
      },
    };
  });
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
