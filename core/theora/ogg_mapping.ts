/** Theora in Ogg (appendix A). @module */
import { DecodeError } from "../errors.ts";
import type { OggMapping } from "../ogg/mapping.ts";
import {
  headerTypeOf,
  type Identification,
  IDENTIFICATION_HEADER,
  isFramePacket,
  isKeyFrame,
  laceHeaders,
  parseIdentification,
  SETUP_HEADER,
} from "./identification.ts";

export const theoraInOgg: OggMapping = (packet) => {
  if (headerTypeOf(packet) !== IDENTIFICATION_HEADER) return undefined;
  const first = new Uint8Array(packet);
  let id: Identification | undefined;
  try {
    id = parseIdentification(first);
  } catch (error) {
    // Whoever decodes the header reports what is wrong with it.
    if (!(error instanceof DecodeError)) throw error;
  }
  const { picture, frameRate, granuleShift = 0, revision } = id ?? {};
  return {
    codec: "theora",
    width: picture?.width,
    height: picture?.height,
    frameRate,
    isFrame: isFramePacket,
    isKey: isKeyFrame,
    isShown: () => true,
    // A.2.3. Version 3.2.0 marks the start of a frame, and later ones its end.
    framesUpTo: (granule) =>
      Number(granule >> BigInt(granuleShift)) +
      Number(BigInt.asUintN(granuleShift, granule)) + Number(revision === 0),
    describe: (header) =>
      headerTypeOf(header) === SETUP_HEADER
        ? laceHeaders(first, header)
        : undefined,
  };
};
