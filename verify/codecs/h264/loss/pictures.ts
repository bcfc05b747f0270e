/** Decodes what a channel delivered. @module */
import { type DecoderOptions, H264Decoder } from "../../../../mod.ts";
import { samplesOf } from "../../../harness/bytes.ts";
import { bytesOf, type Unit } from "./channel.ts";

/** I420 frames in output order, by the index of the unit that they came from. */
export type Pictures = Map<number, Uint8Array>;

/** Decodes with framepipe. Timestamps tell which unit a frame belongs to. */
export async function decodeUnits(
  units: readonly Unit[],
  options?: DecoderOptions,
): Promise<Pictures> {
  const decoder = await H264Decoder.create(options);
  units.forEach((unit, timestamp) =>
    decoder.push(bytesOf(unit), { timestamp })
  );
  decoder.flush();
  const pictures: Pictures = new Map();
  for (let frame; (frame = decoder.next()) !== "needs-input";) {
    if (frame === "pending") continue;
    const pixels = samplesOf(frame);
    pictures.set(frame.timestamp, pixels);
    frame.close();
  }
  decoder.dispose();
  return pictures;
}
