/** The times of frames, from granule positions (A.2.3). @module */
import { DecodeError } from "../errors.ts";
import { type Identification, parseIdentification } from "./identification.ts";

/** The number of the frame that a granule position marks, counting from 0. */
export function frameAt(id: Identification, granule: bigint): number {
  const sinceKey = BigInt.asUintN(id.granuleShift, granule);
  const count = Number((granule >> BigInt(id.granuleShift)) + sinceKey);
  // Version 3.2.0 marks the start of a frame, and later ones its end.
  return id.revision === 0 ? count : count - 1;
}

/** When a frame starts, in microseconds. */
export function timeOf({ frameRate }: Identification, frame: number): number {
  return Math.round(frame * 1e6 * frameRate[1] / frameRate[0]);
}

/** The identification header in `packet`, if that can be read. */
export function tryIdentification(
  packet: Uint8Array,
): Identification | undefined {
  try {
    return parseIdentification(packet);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
  }
}

/**
 * The first link of a chain keeps its own times. Each later one starts where the
 * one before it ended.
 */
export class FrameClock {
  #id: Identification | undefined;
  /** The least number that the next frame may have. */
  #frame = 0;
  /** What is added to the link's times. Its first frame settles that. */
  #shift: number | undefined;
  #end: number | undefined;

  /** When the latest frame ends. */
  get end(): number | undefined {
    return this.#end;
  }

  /** Takes an identification header. Whoever decodes it reports what is wrong. */
  beginLink(packet: Uint8Array): void {
    this.#id = tryIdentification(packet);
    this.#frame = 0;
    this.#shift = undefined;
  }

  /** The time of a frame that has `followers` up to the one that `granule` marks. */
  stamp(granule: bigint, followers: number): number | undefined {
    const id = this.#id;
    if (!id) return undefined;
    const marked = granule < 0n ? 0 : frameAt(id, granule) - followers;
    // Where a position is absent, absurd or behind, frames are counted.
    const credible = marked > this.#frame && timeOf(id, marked) < 2 ** 52;
    const frame = credible ? marked : this.#frame;
    const time = timeOf(id, frame);
    this.#shift ??= (this.#end ?? time) - time;
    this.#frame = frame + 1;
    this.#end = timeOf(id, frame + 1) + this.#shift;
    return time + this.#shift;
  }

  /** For a seek within the link, or to the start of the chain. */
  reset(): void {
    this.#frame = 0;
    this.#end = undefined;
  }
}
