/** Streams of noise whose output dav1d has confirmed: see `--pin` in `peer.ts`. @module */
import { writeIvf } from "../vpx/ivf.ts";
import { writeStream } from "./model/stream.ts";

export const CONFIRMED: URL = new URL("./confirmed.txt", import.meta.url);

export function writeNoiseFile(seed: number): Uint8Array {
  const packets = writeStream({ seed, frames: 6, isLegal: true });
  return writeIvf("AV01", packets, { width: 0, height: 0 });
}

/** The start of the MD5 of the output, by seed. */
export function readConfirmed(): Map<number, string> {
  const lines = Deno.readTextFileSync(CONFIRMED).trim().split("\n");
  return new Map(
    lines.map((line) => line.split(" ")).map(([seed, md5]) => [+seed, md5]),
  );
}
