import { orientationOf } from "../../../core/h26x/sei.ts";
import type { Nal } from "../../../core/hevc/nal.ts";
import { HEVC_NALS } from "../../../core/hevc/nal_syntax.ts";
import {
  codecString,
  levelOf,
  pixelFormat,
  profileName,
} from "../../../core/hevc/profiles.ts";
import { SegmentReader } from "../../../core/hevc/segment_reader.ts";
import { colorSpaceWith } from "../../../core/hevc/sei.ts";
import { visibleOf } from "../../../core/hevc/sps.ts";
import { missingToolOf } from "../../../core/hevc/support.ts";
import type { Pps, Sps } from "../../../core/hevc/syntax.ts";
import { type Limits, limitsOf } from "../../../core/limits.ts";
import type { SeiMessage } from "../../../core/metadata.ts";
import type { StreamInfo } from "../../../core/process/stream_info.ts";
import type { DecoderOptions } from "../../decode/options.ts";
import { UnitProbe } from "../h26x/probe.ts";
import { memoryOfSequence } from "./budget.ts";

/** Makes the probe of HEVC. */
export function createProbe(options: DecoderOptions): UnitProbe<Nal> {
  return new UnitProbe(HEVC_NALS, options, (emit) => {
    const reader = new SegmentReader(emit, {
      checkPps(pps: Pps): undefined {
        if (pps.unsupported) throw missingToolOf(pps);
      },
    });
    return {
      read(nal: Nal): StreamInfo | undefined {
        const segment = reader.read(nal);
        return segment &&
          describe(segment.header.pps.sps, segment.picture.lastingSei, options);
      },
      fallback(): StreamInfo | undefined {
        const sps = reader.parameterSets.firstSps;
        return sps && describe(sps, [], options);
      },
    };
  });
}

/** What `sps` and the lasting messages say, with the memory that is needed under `limits`. */
export function describe(
  sps: Sps,
  sei: readonly SeiMessage[],
  limits: Limits,
): StreamInfo {
  const { width, height } = visibleOf(sps);
  const { pixelAspectRatio, frameRate, fieldSequence } = sps.vui;
  return {
    codec: "hevc",
    codecString: codecString(sps.profile),
    profile: profileName(sps.profile),
    level: String(levelOf(sps.profile)),
    width,
    height,
    format: pixelFormat(sps),
    interlaced: fieldSequence ?? false,
    colorSpace: colorSpaceWith(sps, sei),
    pixelAspectRatio: pixelAspectRatio ? [...pixelAspectRatio] : null,
    frameRate: frameRate ?? null,
    ...orientationOf(sei),
    memory: memoryOfSequence(sps, limitsOf(limits)),
  };
}
