/** Decodes what a channel delivered, and compares pictures. @module */
import { type DecoderOptions, H264Decoder } from "../../mod.ts";
import { bytesOf, type Unit } from "./channel.ts";

/** I420 frames in output order, by the index of the unit that they came from. */
export type Pictures = Map<number, Uint8Array>;

/** Keeps a frame that is almost or quite exact from deciding a mean. */
const MAX_PSNR = 60;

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
    const pixels = new Uint8Array(frame.allocationSize());
    frame.copyTo(pixels);
    pictures.set(frame.timestamp, pixels);
    frame.close();
  }
  decoder.dispose();
  return pictures;
}

/** The PSNR over the samples of all planes, in dB. */
export function psnr(a: Uint8Array, b: Uint8Array): number {
  let squares = 0;
  for (let i = 0; i < a.length; i++) {
    const difference = a[i] - b[i];
    squares += difference * difference;
  }
  return Math.min(MAX_PSNR, 10 * Math.log10(255 * 255 * a.length / squares));
}

/** The arithmetic mean. */
export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
