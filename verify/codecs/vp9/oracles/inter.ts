/** Inter prediction, sample by sample (8.5.2.3 and 8.5.2.4). @module */
import { SUBPEL_FILTERS } from "../../../../core/vp9/tables/prediction.ts";
import { clamp } from "../../../harness/dice.ts";
import { each, type Plane, round2 } from "./plane.ts";

/** Where a region begins in its reference along one axis, and its step, in sixteenths. */
export interface Axis {
  readonly start: number;
  readonly step: number;
}

/** `vector` is clamped, and the sides are those of luma. */
export function scaleAxis(
  position: number,
  subsampling: number,
  vector: number,
  side: number,
  referenceSide: number,
): Axis {
  const scale = Math.floor(referenceSide * 2 ** 14 / side);
  const scaled = (value: number): number => Math.floor(value * scale / 2 ** 14);
  const fraction = scaled(16 * (position << subsampling)) & 15;
  return {
    start: 16 * scaled(position) + scaled(vector) + fraction,
    step: scaled(16),
  };
}

/** A region's samples in raster order. */
export function interpolate(
  reference: Plane,
  filter: number,
  [across, down]: readonly Axis[],
  width: number,
  height: number,
): number[] {
  const convolve = (
    position: number,
    sampleAt: (i: number) => number,
  ): number => {
    let sum = 0;
    for (let t = 0; t < 8; t++) {
      sum += SUBPEL_FILTERS[128 * filter + 8 * (position & 15) + t] *
        sampleAt((position >> 4) + t);
    }
    return reference.clip(round2(sum, 7));
  };
  const intermediate: number[] = [], pred: number[] = [];
  each(width, ((height - 1) * down.step + 15 >> 4) + 8, (c, r) => {
    const y = clamp((down.start >> 4) + r - 3, 0, reference.height - 1);
    intermediate.push(convolve(
      across.start + across.step * c,
      (x) => reference.at(clamp(x - 3, 0, reference.width - 1), y),
    ));
  });
  each(
    width,
    height,
    (c, r) =>
      pred.push(
        convolve((down.start & 15) + down.step * r, (y) =>
          intermediate[y * width + c]),
      ),
  );
  return pred;
}
