/**
 * FFmpeg lacks separate colour planes. But each such plane is decoded as a
 * monochrome picture is (8.1), so the same slices can be written as three
 * monochrome sequences, which FFmpeg decodes.
 *
 * @module
 */
import { planeSize, samplingOf } from "../../../../core/picture.ts";
import { ZIGZAG_4X4, ZIGZAG_8X8 } from "../../../../core/h264/tables/scan.ts";
import { weightScales } from "../generate/scaling.ts";
import type { Sequence } from "../generate/sequence.ts";
import type { Pps, Sps } from "../model/syntax.ts";
import type { RawFrame } from "../properties/decode.ts";

/** One plane of a sequence with separate planes, as a monochrome sequence. */
export function planeAsSequence(sequence: Sequence, plane: number): Sequence {
  const sps: Sps = {
    ...sequence.sps,
    chromaFormatIdc: 0,
    separateColourPlanes: false,
    bitDepthChroma: sequence.sps.bitDepthLuma,
    rgb: false,
    scalingLists: undefined,
  };
  // The writer repeats a PPS only where it is another object.
  const twins = new Map<Pps, Pps>();
  const twinOf = (pps: Pps): Pps => {
    if (!twins.has(pps)) {
      twins.set(pps, { ...pps, sps, scalingLists: listsOf(pps, plane) });
    }
    return twins.get(pps)!;
  };
  const frames = sequence.frames.map((coded) => ({
    ...coded,
    pictures: coded.pictures.map((picture) => ({
      ...picture,
      slices: picture.slices
        .filter(({ slice }) => slice.colourPlaneId === plane)
        .map((drawn) => ({
          ...drawn,
          slice: { ...drawn.slice, pps: twinOf(drawn.slice.pps) },
        })),
    })),
  }));
  return { ...sequence, sps, frames };
}

/** The scaling lists of a plane, in the places that those of luma have. */
function listsOf(pps: Pps, plane: number): (number[] | undefined)[] {
  const weights = weightScales(pps);
  const [intra, inter] = [plane, 3 + plane].map((index) =>
    ZIGZAG_4X4.map((place) => weights[index][place])
  );
  const large = (pps.transform8x8Mode ? [6, 7] : []).map((index) =>
    ZIGZAG_8X8.map((place) => weights[index + 2 * plane][place])
  );
  return [intra, undefined, undefined, inter, undefined, undefined, ...large];
}

/** A plane of a 4:4:4 frame, with the grey 4:2:0 chroma of a monochrome one. */
export function planeAsFrame(frame: RawFrame, plane: number): Uint8Array {
  const { depth, bytes } = samplingOf(frame.format);
  const size = frame.pixels.length / 3;
  const chroma = planeSize({ ...frame, format: "I420" }, 1);
  const grey = new (bytes === 1 ? Uint8Array : Uint16Array)(
    2 * chroma.width * chroma.height,
  ).fill(1 << depth - 1);
  const pixels = new Uint8Array(size + grey.byteLength);
  pixels.set(frame.pixels.subarray(plane * size, (plane + 1) * size));
  pixels.set(new Uint8Array(grey.buffer), size);
  return pixels;
}
