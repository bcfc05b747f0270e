/**
 * Decodes several JPEG pictures at once.
 *
 * A camera's picture is one sequential scan, and needs no other picture unless it
 * is damaged. So it goes to a thread as if it were sound. One that was not, and any
 * other kind, is decoded on the caller's thread when its turn comes, over a copy of
 * the picture before: just as without threads.
 *
 * @module
 */
import type { DecodeError } from "../../../../core/errors.ts";
import { flawOf } from "../../../../core/jpeg/intervals.ts";
import type { Image, JpegHeader } from "../../../../core/jpeg/reader.ts";
import type { Scan } from "../../../../core/jpeg/scan_header.ts";
import { decodeScans } from "../../../../core/jpeg/scans.ts";
import type { Plane } from "../../../../core/picture.ts";
import type {
  FrameBackend,
  FrameJob,
  FrameResult,
} from "../../../../core/process/slot_codec.ts";
import type { Workers } from "../../threads/spawn.ts";
import { TaskList } from "../../threads/task_list.ts";
import { BlockWriter } from "../block_writer.ts";
import { HuffmanTables } from "../huffman_tables.ts";
import { HEAP_START, INPUT_LEAD, SLACK, STATE_START } from "../layout.ts";
import type { JpegExports } from "../module.ts";
import { PackedDecoder } from "../packed_decoder.ts";
import { framePlanes } from "../planes.ts";
import { decodePicture } from "../reconstructor.ts";
import { GREY, planSurface, type Surface, surfaceKey } from "../surface.ts";
import * as layout from "./job.ts";

interface ThreadedExports extends JpegExports {
  fillMemory(start: number, value: number, size: number): void;
}

/** The only scan of a picture. */
interface Listing {
  readonly scan: Scan;
  /** Four numbers for each interval, as a job has them, but with offsets in the image. */
  readonly intervals: readonly number[];
}

/** The room for a usual job. */
const ROOM_SIZE = 2 ** 19;

/** A back end for pictures of one shape. */
export class ThreadedBackend implements FrameBackend<JpegHeader, Surface> {
  readonly threads: TaskList<ThreadedExports>;
  readonly #key: string;
  readonly #tables: HuffmanTables;
  readonly #surfaces: Surface[] = [];
  #last: Surface | undefined;

  constructor(module: WebAssembly.Module, workers: Workers, first: JpegHeader) {
    this.threads = new TaskList({
      module,
      workers,
      contextStart: STATE_START,
      contextSize: layout.STATE_SIZE,
    });
    this.#key = surfaceKey(first);
    this.#tables = new HuffmanTables(this.threads.arena);
  }

  fits(header: JpegHeader): boolean {
    return surfaceKey(header) === this.#key;
  }

  decode(
    header: JpegHeader,
    { held, controls: { concealment } }: FrameJob<Surface>,
  ): FrameResult<Surface> {
    const tasks = this.threads, before = this.#last;
    if (!before) tasks.reset(ROOM_SIZE);
    // Until there are workers, one picture overwrites the other as on one thread.
    const isAlone = tasks.workers === 0;
    const isFree = (one: Surface): boolean =>
      isAlone || one !== before && !held.has(one);
    const surface = this.#last = this.#surfaces.find(isFree) ??
      this.#addSurface(header);
    const isSequential = header.images.length === 1 && !surface.store;
    const listing = isSequential && !isAlone
      ? this.#list(header, surface)
      : undefined;
    tasks.begin(surface.components[0].at);
    const { job, input } = this.#addJob(header, listing);
    const place = {
      instance: tasks.arena,
      tables: this.#tables,
      surface,
      input,
    };
    const errors: DecodeError[] = [];
    const decodeHere = (header: JpegHeader): void =>
      decodePicture(header, place, concealment, (error) => errors.push(error));
    if (isAlone) {
      if (isSequential) tasks.note("decoding");
      decodeHere(header);
    }
    // The packet is gone by the time that its result comes.
    const kept = !isAlone && { ...header, images: header.images.map(copyOf) };
    const damage = tasks.later(() => {
      if (kept && !(listing && this.#wasSound(job, listing))) {
        this.#startFrom(before, surface);
        decodeHere(kept);
      }
      return errors;
    });
    tasks.post();
    return { surface, damage, reads: before && [before] };
  }

  planes(surface: Surface, { output }: JpegHeader): Plane[] {
    return framePlanes(this.threads.arena, surface, output);
  }

  dispose(): void {
    this.threads.dispose();
  }

  /** All surfaces share the records of a progression, which each picture leaves empty. */
  #addSurface({ images: [{ frame }], output }: JpegHeader): Surface {
    const { arena } = this.threads;
    const surface = planSurface(frame, output, (size, value) => {
      const at = arena.allocate(size);
      if (value !== 0) arena.exports.fillMemory(at, value, size);
      return at;
    }, this.#surfaces[0]?.store);
    this.#surfaces.push(surface);
    return surface;
  }

  /** Lists a picture that seems to be one sound scan, and sets this thread's context up for it. */
  #list({ images, output }: JpegHeader, surface: Surface): Listing | undefined {
    const [image] = images, { arena } = this.threads;
    const writer = new BlockWriter(arena, surface, output, 0);
    const scans: Scan[] = [], intervals: number[] = [];
    let isDamaged = false;
    const lister = {
      beginScan: (scan: Scan) => void scans.push(scan),
      decodeInterval(segment: Uint8Array, first: number, mcus: number) {
        const offset = segment.byteOffset - image.data.byteOffset;
        intervals.push(offset, segment.length, first, mcus);
        return { mcus, fault: 0, bitsLeft: 0, padding: 0 };
      },
    };
    decodeScans(image, output, lister, writer, () => isDamaged = true);
    if (isDamaged || scans.length !== 1) return undefined;
    writer.beginScan(scans[0]);
    new PackedDecoder(arena, this.#tables, writer, 0).beginScan(scans[0]);
    return { scan: scans[0], intervals };
  }

  /** Without a listing the job does nothing, and only lends its input buffer. */
  #addJob(
    { images }: JpegHeader,
    listing: Listing | undefined,
  ): { job: number; input: number } {
    const intervals = listing?.intervals ?? [];
    const size = Math.max(...images.map(({ data }) => data.length));
    const dataOffset = layout.JOB_INTERVALS + 4 * intervals.length;
    const job = this.threads.add(
      0,
      dataOffset + 2 * (size + SLACK) + INPUT_LEAD,
    );
    const data = job + dataOffset, input = data + size + 15 & ~15;
    const { bytes, words } = this.threads.arena;
    words[job + layout.JOB_INPUT >> 2] = input;
    words[job + layout.JOB_INTERVALS_END >> 2] = data;
    if (listing) {
      bytes.copyWithin(job + layout.JOB_STATE, STATE_START, HEAP_START);
      words.set(
        intervals.map((value, i) => i % 4 === 0 ? data + value : value),
        job + layout.JOB_INTERVALS >> 2,
      );
      bytes.set(images[0].data, data);
    }
    return { job, input };
  }

  #wasSound(job: number, { scan, intervals }: Listing): boolean {
    const { words } = this.threads.arena;
    const start = job + layout.JOB_INTERVALS >> 2;
    for (let at = start; at < start + intervals.length; at += 4) {
      const [mcus, fault, bitsLeft, padding] = words.subarray(at, at + 4);
      if (flawOf({ mcus, fault, bitsLeft, padding }, scan)) return false;
    }
    return true;
  }

  /** Gives a surface the samples that a decoder with only one would have there. */
  #startFrom(before: Surface | undefined, { components }: Surface): void {
    const { bytes, exports } = this.threads.arena;
    components.forEach(({ at, size }, i) => {
      const from = before?.components[i].at;
      if (from === undefined) exports.fillMemory(at, GREY, size);
      else bytes.copyWithin(at, from, from + size);
    });
  }
}

function copyOf(image: Image): Image {
  const { data, firstScan } = image;
  return {
    ...image,
    data: data.slice(),
    firstScan: { ...firstScan, payload: firstScan.payload.slice() },
  };
}
