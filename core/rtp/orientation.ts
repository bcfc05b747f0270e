/** Coordination of video orientation (3GPP TS 26.114, 7.4.5). @module */
import { type RtpPacket, uint16 } from "./packet.ts";
import type { AccessUnit, RtpTrack } from "./types.ts";

/** What `a=extmap` calls it. The second has a finer angle in further bits. */
const URIS = ["urn:3gpp:video-orientation", "urn:3gpp:video-orientation:6"];

type Orientation = Pick<AccessUnit, "rotation" | "flip">;

/** Follows the header extension, which holds until it is sent again. */
export class OrientationTracker {
  readonly #id: number | undefined;
  #current: Orientation = {};
  /** From a picture whose unit has not come out yet. */
  #coming: { timestamp: number; orientation: Orientation } | undefined;

  constructor({ extensions }: RtpTrack) {
    this.#id = URIS.map((uri) => extensions?.[uri]).find(Boolean);
  }

  note({ extension, timestamp }: RtpPacket): void {
    const byte = this.#id && extension && firstByteOf(extension, this.#id);
    if (typeof byte !== "number" || !this.#id) return;
    // The sender turned the picture anticlockwise, and the receiver turns it back.
    const rotation = ([0, 90, 180, 270] as const)[byte & 3];
    if (this.#coming) this.#current = this.#coming.orientation;
    this.#coming = { timestamp, orientation: { rotation, flip: !!(byte & 4) } };
  }

  /** For the unit that comes out now. Without a marker, that may be a packet late. */
  at(timestamp: number): Orientation {
    const coming = this.#coming;
    if (coming?.timestamp !== timestamp) return this.#current;
    this.#coming = undefined;
    return this.#current = coming.orientation;
  }
}

/** Finds an element in either form of RFC 8285, 4. */
function firstByteOf(
  extension: Uint8Array,
  wanted: number,
): number | undefined {
  const profile = uint16(extension, 0);
  const short = profile === 0xbede;
  if (!short && profile >> 4 !== 0x100) return undefined;
  for (let at = 4; at < extension.length;) {
    const head = extension[at++];
    // Padding.
    if (head === 0) continue;
    const id = short ? head >> 4 : head;
    if (short && id === 15) break;
    const length = short ? (head & 15) + 1 : extension[at++];
    if (id === wanted && length > 0) return extension[at];
    at += length;
  }
}
