/** Joins segments that go on from one another into one stream of bytes. @module */
import { UNIT_WORK } from "../../../stage/pacer.ts";
import type { TrackContext } from "../../container.ts";
import {
  HttpResource,
  mayPass,
  type NetworkError,
} from "../../sources/http.ts";
import type { Resource } from "./playlist.ts";
import type { Placed, SegmentCursor } from "./segments.ts";

/** A seek leaves a pass behind, whose request must not stay open for ever. */
const MAX_OPEN_REQUESTS = 4;
/** A request costs far more than its bytes. */
const REQUEST_WORK = 64 * UNIT_WORK;

/** What the passes over one playlist share. */
export interface Downloads {
  readonly live: boolean;
  /** The one that was read longest ago comes first. */
  readonly open: Set<Run>;
}

/** Whether `next` can be read as if it were in one file with `first`. */
function continues(first: Placed, next: Placed): boolean {
  return !next.discontinuity && !next.missed && !next.gap && !next.encrypted &&
    next.map?.url.href === first.map?.url.href &&
    next.map?.start === first.map?.start;
}

/** The bytes of the cursor's next segment and those that continue it, behind their map. */
export class Run {
  /** Whether it ended at a segment of a live playlist that was gone. */
  lostSegment = false;
  readonly #first: Placed;
  readonly #cursor: SegmentCursor;
  readonly #downloads: Downloads;
  readonly #context: TrackContext;
  #begun = false;
  /** What is left of the map or the segment that is being read. */
  #rest: Resource | undefined;
  #request: HttpResource | undefined;
  #body: ReadableStreamDefaultReader<Uint8Array> | undefined;
  #reading = false;
  /** Whether a part of `#rest`'s file has been read. */
  #isWithin = false;

  constructor(
    cursor: SegmentCursor,
    downloads: Downloads,
    context: TrackContext,
  ) {
    this.#first = cursor.listed!;
    this.#rest = this.#first.map;
    this.#cursor = cursor;
    this.#downloads = downloads;
    this.#context = context;
  }

  stream(): ReadableStream<Uint8Array> {
    return new ReadableStream({
      pull: async (controller): Promise<void> => {
        this.#reading = true;
        const chunk = await this.#read().finally(() => this.#reading = false);
        if (chunk) controller.enqueue(chunk);
        else controller.close();
      },
      cancel: () => this.#suspend(),
    }, { highWaterMark: 0 });
  }

  async #read(): Promise<Uint8Array | undefined> {
    while ((this.#rest ??= await this.#nextSegment())) {
      const rest = this.#rest;
      let chunk: Uint8Array | undefined;
      try {
        chunk = (await this.#bodyOf(rest).read()).value;
      } catch (error) {
        this.#suspend();
        // A request that was suspended after its last byte asks for an empty rest.
        const isAtEnd = this.#isWithin && rest.end === Infinity &&
          (error as NetworkError)?.status === 416;
        if (isAtEnd) {
          [this.#rest, this.#isWithin] = [undefined, false];
          continue;
        }
        const gone = mayPass(error) && this.#downloads.live && this.#begun;
        if (!gone) throw error;
        this.lostSegment = true;
        return undefined;
      }
      this.#rest = chunk && { ...rest, start: rest.start + chunk.length };
      this.#isWithin = chunk !== undefined;
      if (chunk) return chunk;
      this.#suspend();
    }
  }

  async #nextSegment(): Promise<Resource | undefined> {
    const cursor = this.#cursor;
    const segment = await cursor.peek();
    if (!segment || this.#begun && !continues(this.#first, segment)) {
      return undefined;
    }
    this.#begun = true;
    this.#context.spend(REQUEST_WORK);
    let { end } = segment;
    // A local file is always read from its start, so ranges that touch are joined.
    for (cursor.advance(); segment.url.protocol === "file:"; cursor.advance()) {
      const next = cursor.listed;
      const touches = next?.start === end && next.url.href === segment.url.href;
      if (!touches || !continues(this.#first, next)) break;
      end = next.end;
    }
    return { url: segment.url, start: segment.start, end };
  }

  #bodyOf(
    { url, start, end }: Resource,
  ): ReadableStreamDefaultReader<Uint8Array> {
    const { open } = this.#downloads;
    open.delete(this);
    for (const run of open) {
      if (open.size >= MAX_OPEN_REQUESTS && !run.#reading) run.#suspend();
    }
    open.add(this);
    this.#request ??= new HttpResource(url, this.#context);
    return this.#body ??= this.#request.stream(start, end).getReader();
  }

  /** Ends the request. The next read asks again, for the rest. */
  #suspend(): void {
    this.#downloads.open.delete(this);
    this.#body?.cancel().catch(() => {});
    this.#request?.close();
    this.#body = this.#request = undefined;
  }
}
