/** The streams of the loss benchmark, as recipes for x264. @module */
import type { Recipe } from "../../../bench/clips.ts";

/** Pictures from one IDR picture to the next. */
const GOP = 24;
/** Two such groups are damaged. A short third shows the recovery. */
export const DAMAGED_FRAMES: number = 2 * GOP;

const SMALL = "scale=640:360";
const CAMERA = "--profile main --bframes 0 --ref 1";

function scene(name: string, filter: string, x264: string): Recipe {
  return {
    name,
    frames: DAMAGED_FRAMES + 4,
    filter,
    // Without delimiters FFmpeg's parser joins what is left of two pictures.
    x264: `--crf 24 --keyint ${GOP} --no-scenecut --aud ${x264}`,
  };
}

/** Every stream. */
export const SCENES: readonly Recipe[] = [
  scene("camera", SMALL, `${CAMERA} --slices 8`),
  scene("cavlc-packets", SMALL, "--profile baseline --slice-max-size 500"),
  scene("b-pictures", SMALL, "--bframes 3 --b-adapt 0 --slices 4"),
  scene(
    "moving-camera",
    "scale=960:540,crop=640:360:160+150*sin(n/9):90+80*sin(n/7):exact=1",
    `${CAMERA} --slices 6`,
  ),
  scene("mbaff", "scale=640:352,interlace", "--tff --bframes 1 --slices 4"),
  scene(
    "scene-cuts",
    `${SMALL},vflip=enable='between(n,12,23)+gte(n,36)'`,
    `${CAMERA} --slices 8`,
  ),
  scene("one-slice", SMALL, CAMERA),
];
