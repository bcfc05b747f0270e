import type { BitReader } from "../h26x/bit_reader.ts";
import { parseProfileTierLevel } from "./profiles.ts";
import { parseOrdering } from "./sps.ts";
import { type Hrd, parseHrd, parseSubLayerHrds, parseTiming } from "./vui.ts";

/** What the base layer can use of a video parameter set. Decoding needs none. */
export interface Vps {
  readonly id: number;
  readonly frameRate?: number;
}

/** Parses video_parameter_set_rbsp() (7.3.2.1), up to its extension. */
export function parseVps(bits: BitReader): Vps {
  const id = bits.u("vps_video_parameter_set_id", 4);
  bits.flag("vps_base_layer_internal_flag");
  bits.flag("vps_base_layer_available_flag");
  bits.u("vps_max_layers_minus1", 6);
  const maxSubLayers = bits.u("vps_max_sub_layers_minus1", 3, 6) + 1;
  bits.flag("vps_temporal_id_nesting_flag");
  bits.u("vps_reserved_0xffff_16bits", 16);
  parseProfileTierLevel(bits, maxSubLayers);
  parseOrdering(bits, "vps", maxSubLayers);
  const maxLayerId = bits.u("vps_max_layer_id", 6);
  const layerSets = bits.ue("vps_num_layer_sets_minus1", 0, 1023) + 1;
  for (let i = 1; i < layerSets; i++) {
    for (let j = 0; j <= maxLayerId; j++) {
      bits.at(i, j).flag("layer_id_included_flag");
    }
  }
  let frameRate: number | undefined;
  if (bits.flag("vps_timing_info_present_flag")) {
    frameRate = parseTiming(bits, "vps");
    const count = bits.ue("vps_num_hrd_parameters", 0, layerSets);
    for (let i = 0, hrd: Hrd | undefined; i < count; i++) {
      bits.at(i).ue("hrd_layer_set_idx");
      if (i === 0 || bits.at(i).flag("cprms_present_flag")) {
        hrd = parseHrd(bits);
      }
      parseSubLayerHrds(bits, hrd, maxSubLayers);
    }
  }
  bits.flag("vps_extension_flag");
  return { id, frameRate };
}
