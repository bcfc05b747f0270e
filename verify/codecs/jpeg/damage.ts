/** Draws damaged streams of model pictures. @module */
import { findMarker } from "../../../core/jpeg/markers.ts";
import { type Dice, times } from "../../harness/dice.ts";
import { ascii } from "../../harness/bytes.ts";
import { drawPicture } from "./picture.ts";
import { writePicture } from "./writer.ts";

type Mutation = (bytes: number[], at: number, dice: Dice) => void;

const MUTATIONS: readonly Mutation[] = [
  (bytes, at, dice) => bytes[at] ^= 1 << dice.below(8),
  (bytes, at, dice) => bytes[at] = dice.pick([0, 1, 0x11, 0x44, 63, 0xff]),
  (bytes, at, dice) => bytes.splice(at, dice.magnitude(300)),
  (bytes, at) => bytes.length = at,
  (bytes, at, dice) => bytes.splice(at, 0, 0xff, dice.between(0xc0, 0xe2)),
  (bytes, at, dice) =>
    bytes.fill(dice.pick([0, 0xfe, 0xff]), at, at + dice.magnitude(99)),
  (bytes, at, dice) =>
    bytes.splice(at, 9, ...times(dice.magnitude(99), () => dice.below(256))),
  // Repeats segments, or moves them out of order.
  (bytes, at, dice) => {
    const from = placeOf(bytes, dice, 0);
    bytes.splice(at, 0, ...bytes.slice(from, from + dice.magnitude(2000)));
  },
];

/** Half of all places lie within `reach` of a marker, where the fields are. */
function placeOf(bytes: readonly number[], dice: Dice, reach: number): number {
  const anywhere = dice.below(bytes.length);
  if (dice.chance(0.5)) return anywhere;
  const marker = findMarker(Uint8Array.from(bytes), anywhere);
  return (marker + dice.below(reach + 1)) % Math.max(bytes.length, 1);
}

/** One or two pictures, mostly of one shape, bare or as multipart. */
export function drawDamagedStream(dice: Dice): Uint8Array {
  const first = drawPicture(dice);
  const sampling = first.components.map(({ h, v }) => [h, v] as const);
  const pictures = dice.chance(0.5)
    ? [first, drawPicture(dice, dice.chance(0.7) ? { ...first, sampling } : {})]
    : [first];
  const isMultipart = dice.chance(0.2);
  const bytes = pictures.flatMap((picture) => {
    const file = writePicture(picture, dice);
    const head = `\r\n--frame\r\nContent-Length: ${file.length}\r\n\r\n`;
    return [...isMultipart ? ascii(head) : [], ...file];
  });
  return damaged(bytes, dice);
}

/** Many pictures of one shape, mostly of one scan each, as a camera sends them. */
export function drawDamagedVideo(dice: Dice): Uint8Array {
  const first = drawPicture(dice, { progressive: dice.chance(0.1) });
  const sampling = first.components.map(({ h, v }) => [h, v] as const);
  const files = times(dice.between(2, 12), () => {
    const restartInterval = dice.pick([undefined, 0, 0, 1, 5]);
    const picture = drawPicture(dice, { ...first, sampling, restartInterval });
    return [...writePicture(picture, dice)];
  });
  return damaged(files.flat(), dice);
}

function damaged(bytes: number[], dice: Dice): Uint8Array {
  for (let i = dice.magnitude(6); i > 0; i--) {
    dice.pick(MUTATIONS)(bytes, placeOf(bytes, dice, 20), dice);
  }
  return Uint8Array.from(bytes);
}
