/** The segments of a playlist in order, also those that are still to come. @module */
import type { TrackContext } from "../../container.ts";
import { mayPass } from "../../sources/http.ts";
import { loadPlaylist, type Playlist, type Segment } from "./playlist.ts";

/** A live stream is joined so many segments from its end (RFC 8216, 6.3.3). */
const LIVE_SEGMENTS = 3;
/** Milliseconds between two loads of a playlist, whatever it says. */
const MIN_RELOAD = 100;
const MAX_RELOAD = 30_000;
/** A playlist that has not grown in so many target durations has stopped. */
const STALL_TARGETS = 4;

/** A segment, at its time in microseconds from the first. */
export interface Placed extends Segment {
  readonly time: number;
  /** Whether segments before it had left the playlist before they were seen. */
  readonly missed?: boolean;
}

/** Puts segments one after another, from `time` on. */
export function place(segments: readonly Segment[], time = 0): Placed[] {
  return segments.map((segment) => ({
    ...segment,
    time: (time += segment.duration) - segment.duration,
  }));
}

/** The segments to begin with. */
export function firstSegments(
  { segments, live, slides, url }: Playlist,
): Placed[] {
  const joins = live && slides && url?.protocol !== "file:";
  const latest = joins ? segments.slice(-LIVE_SEGMENTS) : segments;
  // Some servers fill a young live playlist with gaps, in which nothing is lost.
  const start = live ? latest.findIndex(({ gap }) => !gap) : 0;
  return place(start < 0 ? [] : latest.slice(start));
}

/** For so many milliseconds a live playlist may fail to load, unless `timeout` says otherwise. */
const MAX_OUTAGE = 30_000;

/** One pass over the segments. Of a live playlist it keeps only the latest. */
export class SegmentCursor {
  /** Whether a live playlist has stopped without saying that it has ended. */
  stalled = false;
  /** Called before each wait for a live playlist to grow. */
  onWait: (() => void) | undefined;
  /** Settles when a segment that `peek` has found may be fetched. */
  pace: ((segment: Placed) => Promise<void>) | undefined;
  readonly #context: TrackContext;
  #playlist: Playlist;
  #segments: readonly Placed[];
  #index: number;
  #loadedAt = Date.now();
  /** When the playlist last had a new segment. */
  #grewAt = Date.now();

  constructor(
    playlist: Playlist,
    segments: readonly Placed[],
    index: number,
    context: TrackContext,
  ) {
    this.#playlist = playlist;
    this.#segments = segments;
    this.#index = index;
    this.#context = context;
  }

  /** The next segment, if it is listed already. */
  get listed(): Placed | undefined {
    return this.#segments[this.#index];
  }

  advance(): void {
    this.#index++;
  }

  /** The next segment, once there is one. Nothing at the end. */
  async peek(): Promise<Placed | undefined> {
    const { timeout, signal, reconnect } = this.#context;
    const target = this.#playlist.target / 1000;
    const pause = Math.min(Math.max(target / 2, MIN_RELOAD), MAX_RELOAD);
    const maxWait = timeout ?? Math.max(2 * STALL_TARGETS * pause, 2000);
    const maxOutage = reconnect ? Infinity : timeout ?? MAX_OUTAGE;
    let failingSince: number | undefined;
    for (let waited = 0; !this.listed && this.#playlist.live; waited += pause) {
      const { url, codecs } = this.#playlist;
      const waitsOn = reconnect && url?.protocol !== "file:";
      this.stalled ||= !url || waited > maxWait && !waitsOn;
      if (this.stalled) break;
      this.onWait?.();
      await sleep(Math.max(0, this.#loadedAt + pause - Date.now()), signal);
      this.#loadedAt = Date.now();
      try {
        this.#update(await loadPlaylist(url!, this.#context, codecs));
      } catch (error) {
        // A server that restarts is waited for, but a wrong login is not tried again.
        failingSince ??= this.#loadedAt;
        if (
          !mayPass(error) || Date.now() - failingSince > maxOutage
        ) throw error;
        waited = 0;
      }
    }
    if (this.pace && this.listed) await this.pace(this.listed);
    return this.listed;
  }

  /** 6.3.5. */
  #update(playlist: Playlist): void {
    const { sequence, segments } = this.#playlist;
    const seen = sequence + segments.length - playlist.sequence;
    // A cache may give an older copy, but a server that restarts counts anew.
    const restarted = playlist.segments.length > 0 &&
      playlist.sequence + playlist.segments.length <= sequence;
    if (!restarted && seen > playlist.segments.length) return;
    const last = this.#segments.at(-1);
    // What a restarted server lists was recorded last, and the rest is its outage.
    const skipped = restarted
      ? playlist.segments.reduce(
        (rest, { duration }) => rest - duration,
        1000 * (Date.now() - this.#grewAt),
      )
      : -seen * playlist.target;
    const fresh = place(
      playlist.segments.slice(restarted ? 0 : Math.max(seen, 0)),
      (last ? last.time + last.duration : 0) +
        Math.max(skipped, 0),
    );
    this.#playlist = playlist;
    if (fresh.length === 0) return;
    this.#grewAt = Date.now();
    if (restarted) fresh[0] = { ...fresh[0], discontinuity: true };
    if (skipped > 0) fresh[0] = { ...fresh[0], missed: true };
    [this.#segments, this.#index] = [fresh, 0];
  }
}

function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, signal?.aborted ? 0 : milliseconds);
    signal?.addEventListener("abort", wake);
  });
}
