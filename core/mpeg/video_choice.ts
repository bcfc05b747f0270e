/** Picks the video among the PIDs of a transport stream. @module */
import { DecodeError } from "../errors.ts";
import { ENCRYPTED, NoVideo, UndecodedVideo } from "../framing/undecoded.ts";
import type { Programs } from "./programs.ts";
import { codecOfType, refusalOfType } from "./stream_types.ts";

/** What messages call the container. */
export const TRANSPORT_STREAM = "transport stream";

/** So many pictures of other video show that the preferred one has none. */
const MAX_OTHER_PICTURES = 25;
const MAX_CANDIDATES = 64;
const MAX_HELD_PACKETS = 16384;
/** About 8 MiB. A broadcast repeats its tables at least twice a second. */
const MAX_SEARCH_PACKETS = 45_000;
const MAX_SCRAMBLED_PACKETS = 2048;
/** So many rounds of the same tables show that there is no more to come. */
const MAX_REPEATS = 64;

/** A packet that waits for the choice, and its place in the input. */
export interface HeldPacket {
  readonly bytes: Uint8Array;
  readonly offset: number;
}

/**
 * Prefers the first video of the first program. A table may list video that
 * never comes, come late, or be absent, so packets are held until that shows.
 */
export class VideoChoice {
  readonly #programs: Programs;
  readonly #candidates = new Map<
    number,
    { starts: number; readonly held: HeldPacket[] }
  >();
  #held = 0;
  #packets = 0;
  #scrambled = 0;

  constructor(programs: Programs) {
    this.#programs = programs;
  }

  /** Takes any packet, which `starts` a PES packet of video or not. */
  add(pid: number, packet: Uint8Array, offset: number, starts: boolean): void {
    this.#packets++;
    if (packet[3] >= 0x80) this.#scrambled++;
    const room = this.#candidates.size < MAX_CANDIDATES;
    if (starts && room && !this.#candidates.has(pid)) {
      this.#candidates.set(pid, { starts: 0, held: [] });
    }
    const candidate = this.#candidates.get(pid);
    if (!candidate || this.#held >= MAX_HELD_PACKETS) return;
    candidate.starts += Number(starts);
    candidate.held.push({ bytes: packet.slice(), offset });
    this.#held++;
  }

  /** The video and its packets so far, once that is clear or the input has `ended`. */
  decide(ended: boolean): { pid: number; held: HeldPacket[] } | undefined {
    if (this.#candidates.size === 0) return undefined;
    const { types, knowsFirst } = this.#programs;
    const listed = [...types.keys()].filter((id) => codecOfType(types.get(id)));
    const unlisted = [...this.#candidates.keys()]
      .filter((id) => !types.has(id));
    // Some muxers call H.264 by an older codec's type, so that gets its chance too.
    const pid = [...listed, ...unlisted, ...this.#candidates.keys()].find((
      id,
    ) => this.#candidates.has(id));
    if (pid === undefined) return undefined;
    const { starts, held } = this.#candidates.get(pid)!;
    const clear = ended || pid === listed[0] && knowsFirst ||
      starts >= MAX_OTHER_PICTURES || this.#held >= MAX_HELD_PACKETS;
    return clear ? { pid, held } : undefined;
  }

  /** Whether no more is to be hoped for. */
  get exhausted(): boolean {
    const { repeats, types } = this.#programs;
    return this.#packets > MAX_SEARCH_PACKETS ||
      this.#candidates.size === 0 && this.#scrambled > MAX_SCRAMBLED_PACKETS ||
      repeats > MAX_REPEATS && ![...types.values()].some(codecOfType);
  }

  /** Why there is no video. */
  refusal(): DecodeError {
    const types = [...this.#programs.types.values()];
    const listed = types.some(codecOfType);
    if (this.#scrambled > 0 && (listed || !this.#programs.known)) {
      return new UndecodedVideo(ENCRYPTED);
    }
    const other = types.find(refusalOfType);
    if (other !== undefined) return refusalOfType(other)!;
    if (this.#programs.known && !listed) return new NoVideo(TRANSPORT_STREAM);
    const [code, lack] = listed
      ? ["truncated", "ends before its first frame"] as const
      : ["invalid", "has no program map, and no video"] as const;
    return new DecodeError(code, `The ${TRANSPORT_STREAM} ${lack}`);
  }
}
