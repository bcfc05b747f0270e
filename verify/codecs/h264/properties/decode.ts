/**
 * Decodes generated streams, and notes what happens inside the decoder.
 *
 * @module
 */
import assert from "node:assert/strict";
import {
  type Backend,
  type PictureJob,
  Structure,
} from "../../../../core/h264/backend.ts";
import { createSliceDataParser } from "../../../../core/h264/software/slice_data.ts";
import {
  type BackendOptions,
  createH264Backend,
  loadH264Module,
} from "../../../../hw/host/h264/backend.ts";
import { DecodeStream, type Frame } from "../../../../mod.ts";
import { SwitchingBackend } from "../../../../streams/codecs/h264/backends.ts";
import { engineOver } from "../engine.ts";
import { parities } from "../generate/frames.ts";
import type { ExpectedSlice, H264Stream } from "../generate/stream.ts";
import { md5Of, samplesOf } from "../../../harness/bytes.ts";
import { packContexts } from "../cabac/decoder.ts";
import { TERMINATE, TERMINATE_STATE } from "../cabac/engine.ts";
import type { SliceEnd } from "../model/element_writer.ts";
import { contextsInUse } from "../model/sample_format.ts";

export type EntropyPath = "packed" | "software";
export const ENTROPY_PATHS: readonly EntropyPath[] = ["packed", "software"];

/** A frame as the decoder gave it. */
export interface SeenFrame {
  /** Its place in decoding order. */
  readonly index: number;
  readonly width: number;
  readonly height: number;
  /** Of its planes, one after the other. */
  readonly md5: string;
}

/** The samples of a frame: its planes, one after the other. */
export interface RawFrame extends Pick<Frame, "width" | "height" | "format"> {
  readonly pixels: Uint8Array;
}

function rawFrame(frame: Frame): RawFrame {
  const { width, height, format } = frame;
  const pixels = samplesOf(frame);
  return { width, height, format, pixels };
}

/** Decodes strictly through the public stream, and hashes each frame. */
export async function hashChunks(
  chunks: readonly Uint8Array[],
): Promise<string[]> {
  const hashes: string[] = [];
  const decoder = new DecodeStream({ strict: true });
  for await (const frame of ReadableStream.from(chunks).pipeThrough(decoder)) {
    hashes.push(md5Of(rawFrame(frame).pixels));
    frame.close();
  }
  return hashes;
}

/** What to keep of a decoding, beside the hashes. */
interface Notes {
  /**
   * Takes what the back end was given and what it parsed. Without it, the back
   * end runs just as it does for users.
   */
  readonly slices?: ExpectedSlice[];
  /** Takes the samples of each frame, by its `index`. */
  readonly samples?: Map<number, RawFrame>;
}

/** Decodes strictly. */
export async function decodeStream(
  stream: H264Stream,
  path: EntropyPath,
  { slices, samples }: Notes = {},
): Promise<SeenFrame[]> {
  const modules = [await loadH264Module(), await loadH264Module(true)];
  const create = (options: BackendOptions): SwitchingBackend =>
    new SwitchingBackend((deep) =>
      createH264Backend(modules[Number(deep)], options)
    );
  const createBackend = (): Backend =>
    slices ? watchedBackend(create, path, slices) : create({
      parser: path === "software" ? createSliceDataParser() : undefined,
    });
  const decoder = engineOver(createBackend, { strict: true, borrow: true });
  try {
    // A timestamp stays with its frame, and so tells which frame came out.
    const offsets = stream.frames.map(({ byteOffset }) => byteOffset).sort((
      a,
      b,
    ) => a - b);
    offsets.forEach((offset, index) => {
      decoder.push(stream.bytes.subarray(offset, offsets[index + 1]), index);
    });
    decoder.flush();
    const seen: SeenFrame[] = [];
    for (let frame; (frame = decoder.next()) !== "needs-input";) {
      if (frame === "pending") continue;
      const { timestamp: index, width, height, concealed } = frame;
      assert.ok(!concealed, `Frame ${index} was concealed`);
      const raw = rawFrame(frame);
      samples?.set(index, raw);
      seen.push({ index, width, height, md5: md5Of(raw.pixels) });
    }
    return seen;
  } finally {
    decoder.dispose();
  }
}

function watchedBackend(
  create: (options: BackendOptions) => SwitchingBackend,
  path: EntropyPath,
  slices: ExpectedSlice[],
): Backend {
  let records: Uint8Array[] = [];
  let end: SliceEnd | undefined;
  let contextCount = 0;
  const onRecord = (record: Uint8Array): void =>
    void records.push(record.slice());
  const backend = create(
    path === "packed"
      ? { onRecord, onSliceEnd: (found) => end = structuredClone(found) }
      : {
        onRecord,
        parser: createSliceDataParser(
          ({ bitPosition, contexts }) => {
            end = {
              bitPosition,
              contexts: packContexts(contexts.slice(0, contextCount)),
            };
          },
        ),
      },
  );
  /** The index of the frame that each surface holds. */
  const frames = new Map<number, number>();
  let frame = -1;
  let awaitsField = false;
  let picture: PictureJob;
  return {
    prepare: (format) => backend.prepare(format),
    configure(format): ReturnType<Backend["configure"]> {
      contextCount = contextsInUse(format);
      return backend.configure(format);
    },
    beginPicture(next): void {
      if (!awaitsField) frames.set(next.surface, ++frame);
      awaitsField = !awaitsField && next.structure !== Structure.Frame;
      backend.beginPicture(picture = next);
    },
    decodeSlice(job): ReturnType<Backend["decodeSlice"]> {
      records = [];
      end = undefined;
      const result = backend.decodeSlice(job);
      const { bitPosition = -1, contexts } = end as SliceEnd | undefined ?? {};
      // The terminating bin has no state, so a decoder may keep anything there.
      if (contexts) contexts[TERMINATE] = TERMINATE_STATE;
      slices.push({
        bitPosition,
        ...job.cabac && { contexts },
        frame,
        poc: parities(picture.structure).map((p) =>
          p ? picture.bottomPoc : picture.topPoc
        ),
        lists: job.lists.filter((list) => list.length > 0).map((list) =>
          list.map(({ surface, structure, longTerm }) => ({
            frame: frames.get(surface)!,
            structure,
            longTerm,
          }))
        ),
        records,
      });
      return result;
    },
    endPicture: () => backend.endPicture(),
    completeFrame(surface, decoded): void {
      awaitsField = false;
      backend.completeFrame(surface, decoded);
    },
    planes: (surface) => backend.planes(surface),
    dispose: () => backend.dispose(),
  };
}
