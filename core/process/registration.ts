import type { Codec } from "../codecs.ts";
import type { Packet } from "./packet.ts";

/**
 * What WebCodecs must be able to say about a codec at once, before any of it is
 * loaded. It should import little.
 */
export interface Registration {
  readonly codec: Codec;
  /** What its codec strings begin with, up to the first period. */
  readonly prefixes: readonly string[];
  /** Whether a codec string with such a prefix names a profile that is decoded. */
  hasProfile(codecString: string): boolean;
  /** Whether the rest of it has the right form, and a level that exists. */
  isWellFormed(codecString: string): boolean;
  /**
   * Absent where a description is to be ignored.
   *
   * @throws {DecodeError} If it cannot be read.
   */
  checkDescription?(description: Uint8Array): void;
  /** Whether a chunk is plainly no key frame, although it is marked as one. */
  dependsOnOthers(packet: Pick<Packet, "config" | "data" | "key">): boolean;
}
