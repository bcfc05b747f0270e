import type { RtpTrack } from "./types.ts";

const MAX_TRACKS = 256;

/** A track, with the port that its description sends it to. */
export type DescribedTrack = RtpTrack & { readonly port: number };

/** The sender's address. */
export function hostOf(flow: string): string {
  return flow.replace(/:\d+ > .*/, "");
}

/** The tracks of the descriptions inside a capture, which may hold many sessions. */
export class DescribedTracks {
  /** The latest comes first. */
  #entries: { readonly track: DescribedTrack; readonly flow: string }[] = [];

  add(tracks: readonly DescribedTrack[], flow: string): void {
    this.#entries = [
      ...tracks.map((track) => ({ track, flow })),
      ...this.#entries,
    ].slice(0, MAX_TRACKS);
  }

  /** The track that is most likely meant for the packets of `flow`. */
  find(
    flow: string,
    matches: (track: RtpTrack) => boolean,
  ): RtpTrack | undefined {
    const entries = this.#entries.filter(({ track }) => matches(track));
    // A sender describes its own parameter sets, and a receiver its port.
    return (entries.find((entry) => entry.flow === flow) ??
      entries.find((entry) => hostOf(entry.flow) === hostOf(flow)) ??
      entries.find(({ track }) => flow.endsWith(`:${track.port}`)) ??
      entries[0])?.track;
  }
}
