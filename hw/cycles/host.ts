/**
 * The processor beside the IP. In the thesis that `ip/entropy_ip.ts` cites it runs
 * the reference decoder. Here it runs the software path's slice_data(), and reads
 * no element itself but the samples of I_PCM.
 *
 * @module
 */
import type { SliceDataParser } from "../../core/h264/backend.ts";
import type { SliceDataReader } from "../../core/h264/software/element_reader.ts";
import { Neighbourhood } from "../../core/h264/software/neighbours.ts";
import { extractRbsp } from "../../core/h26x/rbsp_reader.ts";
import { Slice } from "../../core/h264/software/slice.ts";
import { parseSliceData } from "../../core/h264/software/slice_data.ts";
import type { Bus } from "./bus.ts";
import { CabacCommands, CavlcCommands } from "./readers.ts";

/** Makes a parser that decodes through the IP, for slices that `support.ts` admits. */
export function createIpParser(bus: Bus): SliceDataParser {
  const neighbours = new Neighbourhood();
  const open = (slice: Slice): SliceDataReader => {
    const { cabac, payload } = slice.header;
    if (cabac) slice.align("cabac_alignment_one_bit");
    bus.openSlice(extractRbsp(payload), slice.bits.position);
    if (!cabac) return new CavlcCommands(bus, slice);
    const read = new CabacCommands(bus, slice);
    read.initialise();
    return read;
  };
  const announce = (address: number): void => {
    for (const probe of bus.probes) probe.macroblock?.(address);
  };
  return (format, picture, header, emit) => {
    const slice = new Slice(format, picture, header, neighbours);
    parseSliceData(slice, open, emit, announce);
  };
}
