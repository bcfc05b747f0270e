/** Refusals that still let a container be described. @module */
import { unsupportedFormat } from "../codecs.ts";
import { DecodeError } from "../errors.ts";

/** Video that is not decoded: its name in a list of tracks, and in a message. */
export type OtherVideo = readonly [id: string, title: string];

export const MPEG_4: OtherVideo = ["mpeg4", "MPEG-4 Part 2"];
export const ENCRYPTED: OtherVideo = ["encrypted", "encrypted"];

/** The error for a container whose video is known, and cannot be decoded. */
export class UndecodedVideo extends DecodeError {
  readonly id: string;

  constructor([id, title]: OtherVideo) {
    super("unsupported", unsupportedFormat(`${title} video`).reason);
    this.id = id;
  }
}

/** The error for a container that has sound or the like, but no video. */
export class NoVideo extends DecodeError {
  constructor(container: string) {
    super("unrecognized", `The ${container} has no video track`);
  }
}
