/** Runs the decoding process over a back end that is watched. @module */
import assert from "node:assert/strict";
import type { DecodeEvent } from "../../../../core/events.ts";
import type {
  Backend,
  SegmentDataParser,
  SegmentJob,
} from "../../../../core/hevc/backend.ts";
import { RECORD_ADDRESS } from "../../../../core/hevc/record.ts";
import { createSegmentDataParser } from "../../../../core/hevc/software/segment_data.ts";
import { DecodeError } from "../../../../core/errors.ts";
import { type Limits, limitsOf } from "../../../../core/limits.ts";
import { createHevcBackend } from "../../../../hw/host/hevc/backend.ts";
import { hevcModules } from "../../../../hw/host/hevc/module.ts";
import { HevcProcess } from "../../../../streams/codecs/hevc/process.ts";
import { md5Of } from "../../../harness/bytes.ts";

/** What a back end was given for a segment, and what it made of it. */
export interface SeenSegment extends Pick<SegmentJob, "header" | "lists"> {
  readonly poc: number;
  /** The address of each coding tree unit, and a hash of its record. */
  readonly records: string[];
  /** Why it broke off. */
  readonly fault?: string;
}

/** Without a `parser`, the packed path runs. A refusal ends the list. */
export async function watchSegments(
  bytes: Uint8Array,
  parser?: SegmentDataParser,
  limits: Limits = {},
): Promise<SeenSegment[]> {
  const segments: SeenSegment[] = [];
  let records: string[] = [], poc = 0;
  const backend = createHevcBackend(await hevcModules.choose({}), {
    parser,
    onRecord(record): void {
      const address = new DataView(record.buffer, record.byteOffset).getInt32(
        RECORD_ADDRESS,
        true,
      );
      records.push(`${address} ${md5Of(record)}`);
    },
  });
  const beginPicture = backend.beginPicture.bind(backend),
    decodeSegment = backend.decodeSegment.bind(backend);
  Object.assign(
    backend,
    {
      beginPicture(picture) {
        poc = picture.poc;
        beginPicture(picture);
      },
      decodeSegment(job) {
        records = [];
        const result = decodeSegment(job);
        const fault = typeof result === "object"
          ? result.error?.message
          : undefined;
        segments.push({
          header: job.header,
          lists: job.lists,
          poc,
          records,
          fault,
        });
        return result;
      },
    } satisfies Partial<Backend>,
  );
  const ignore = (_: DecodeEvent | number): void => {};
  const host = {
    limits: limitsOf(limits),
    controls: {},
    report: ignore,
    spend: ignore,
    consume: ignore,
  };
  const process = new HevcProcess(host, { createBackend: () => backend }, {});
  process.push(bytes);
  process.mark("end");
  try {
    while (await process.step() !== "end") while (process.delivery.take());
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
  } finally {
    backend.dispose();
  }
  return segments;
}

/**
 * Both paths write the same records of any input, and break off at the same unit.
 *
 * @returns The number of records.
 */
export async function assertPathsAgree(
  bytes: Uint8Array,
  limits?: Limits,
): Promise<number> {
  const packed = await watchSegments(bytes, undefined, limits);
  const software = await watchSegments(
    bytes,
    createSegmentDataParser(),
    limits,
  );
  for (const [index, { records, fault }] of software.entries()) {
    const other = packed[index];
    const same = records.findIndex((record, i) => record !== other.records[i]);
    assert.ok(
      same < 0 && records.length === other.records.length &&
        !fault === !other.fault,
      `Segment ${index} has ${records.length} records on the software path (${fault}), and ${other.records.length} on the packed one (${other.fault}). The first that differs: ${same}`,
    );
  }
  assert.equal(packed.length, software.length);
  return packed.reduce((sum, { records }) => sum + records.length, 0);
}
