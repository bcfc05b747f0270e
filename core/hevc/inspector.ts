/** What a seek needs to know about a packet of HEVC. @module */
import { ifParsable } from "../h26x/bit_reader.ts";
import { overruns, parseDescription, unitsOf } from "../h26x/packet_reader.ts";
import { RECOVERY_POINT, seiMessagesOf } from "../h26x/sei.ts";
import type { Inspection, Packet } from "../process/packet.ts";
import {
  HEADER_BYTES,
  isIrap,
  isReference,
  isSegment,
  makeNal,
  type Nal,
  NalType,
} from "./nal.ts";
import { HEVC_NALS } from "./nal_syntax.ts";

type Sample = Pick<Packet, "config" | "data" | "key">;

/**
 * Makes a function that judges packets by their content: some muxers call every
 * sample a key frame.
 *
 * @param reorders Tells whether an SPS lets pictures be shown out of decoding order.
 */
export function createInspector(
  reorders?: (sps: Nal) => boolean,
): (packet: Sample) => Inspection {
  let config: Packet["config"] | undefined;
  let lengthSize = 0;
  /** The most sub-layers that any SPS has declared. */
  let maxSubLayers = 0;
  let reordered: boolean | undefined;
  const note = (nal: Nal): void => {
    const { type, layerId, data } = nal;
    if (type !== NalType.Sps || layerId !== 0) return;
    reordered ||= reorders?.(nal);
    maxSubLayers = Math.max(maxSubLayers, (data[HEADER_BYTES] >> 1 & 7) + 1);
  };
  return (packet) => {
    if (packet.config !== config) {
      const { description } = config = packet.config;
      const record = description &&
        ifParsable(() => parseDescription(HEVC_NALS, description));
      lengthSize = record?.lengthSize ?? 0;
      record?.parameterSets.forEach(note);
    }
    let recovers = false, parameterSets = false;
    for (const unit of unitsOf(packet.data, lengthSize)) {
      const nal = makeNal(unit);
      note(nal);
      if (nal.layerId !== 0) continue;
      parameterSets ||= nal.type === NalType.Sps || nal.type === NalType.Pps;
      if (nal.type === NalType.PrefixSei && packet.key) {
        for (const { type } of seiMessagesOf(unit, HEADER_BYTES)) {
          recovers ||= type === RECOVERY_POINT;
        }
      }
      if (!isSegment(nal.type)) continue;
      // Starting at a CRA picture loses its leading pictures, so it counts only if it
      // is marked as key.
      const enters = isIrap(nal.type) &&
        (packet.key || nal.type !== NalType.Cra);
      return {
        hasPicture: true,
        bidirectional: isIrap(nal.type) ? false : reordered,
        parameterSets,
        reference: isReference(nal, maxSubLayers || Infinity),
        entry: enters ? "intra" : recovers ? "refresh" : undefined,
      };
    }
    const isMalformed = overruns(packet.data, lengthSize);
    return { hasPicture: false, reference: false, parameterSets, isMalformed };
  };
}
