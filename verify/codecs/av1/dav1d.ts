/** What dav1d and libaom make of a stream. @module */
import { join } from "node:path";
import { planeSize } from "../../../core/picture.ts";
import { Av1Reader } from "../../../core/av1/reader.ts";
import { readPackets } from "../../../mod.ts";
import { concat } from "../../harness/bytes.ts";
import { ProgramError, run } from "../../harness/programs.ts";

/** Whether dav1d is 1.5 or later. Version 1.0 is wrong about one in forty streams of noise. */
export function isDav1dRecent(): boolean {
  const [major, minor] = run(["dav1d", "--version"]).output.split(".")
    .map(Number);
  return major > 1 || minor >= 5;
}

/**
 * The raw output for an IVF file: that of dav1d, or of libaom where dav1d is known
 * to be wrong. dav1d runs without assembly, which saturates some values early.
 *
 * @throws {ProgramError} If the peer finds the stream not valid.
 */
export async function decodeWithPeer(
  folder: string,
  file: Uint8Array,
  filmGrain: boolean,
): Promise<{ peer: string; samples: Uint8Array }> {
  const reader = new Av1Reader({}, () => 0), headers = [];
  for await (const { data } of readPackets(file)) {
    headers.push(...reader.read(data));
  }
  const [input, output] = ["in.ivf", "out.yuv"].map((n) => join(folder, n));
  Deno.writeFileSync(input, file);
  // At some sizes, super-resolution in dav1d 1.0 differs from libaom's and from that of 1.5.
  // But libaom refuses the frames that SVT-AV1 rounds past the sequence's size.
  const frames = headers.map(({ frame }) => frame);
  const needsAom = !isDav1dRecent() &&
    frames.some(({ size }) => size.width < size.upscaledWidth) &&
    frames.every(({ size, sequence }) =>
      size.upscaledWidth <= sequence.maxWidth &&
      size.height <= sequence.maxHeight
    );
  // deno-fmt-ignore
  const command = needsAom
    ? ["aomdec", "--rawvideo", ...filmGrain ? [] : ["--skip-film-grain"], input]
    : [
      "dav1d", "--quiet", "--threads=1", "--strict=0", "--cpumask=0", "--muxer=yuv",
      `--filmgrain=${+filmGrain}`, "-i", input,
    ];
  const { output: log } = run([...command, "-o", output]);
  if (log) throw new ProgramError(`${command[0]} says: ${log}`);
  let samples: Uint8Array = Deno.readFileSync(output);
  const { isMonochrome, bitDepth } = headers[0].frame.sequence.color;
  if (isMonochrome) {
    // Both write the luma alone.
    let at = 0;
    const shown = headers.filter(({ slots }) => !slots!.hidden);
    samples = concat(...shown.flatMap((header) => {
      const [luma, chroma] = [0, 1].map((plane) => planeSize(header, plane));
      const grey = new Uint8Array(2 * chroma.width * chroma.height);
      (bitDepth > 8 ? new Uint16Array(grey.buffer) : grey).fill(
        1 << bitDepth - 1,
      );
      return [samples.subarray(at, at += luma.width * luma.height), grey];
    }));
  }
  return { peer: command[0], samples };
}
