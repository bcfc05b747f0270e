/** Properties of traces, over generated streams. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import * as R from "../../../core/h264/record.ts";
import { DecodeError } from "../../../mod.ts";
import {
  readTrace,
  type TraceElement,
  type TraceEntry,
} from "../../../streams/trace/mod.ts";
import { modelStreams } from "../../codecs/h264/generate/arbitrary.ts";
import type { H264StreamOptions } from "../../codecs/h264/generate/recipe.ts";
import type { ModelStream } from "../../codecs/h264/generate/stream.ts";
import type { Property } from "../../harness/property.ts";
import { Accounts } from "./accounts.ts";

/** What is compared of a macroblock. Lists are sorted, and have no zeros. */
interface Summary {
  readonly frame: number;
  readonly address: number;
  readonly mvds: number[];
  readonly levels: number[];
  /** Absent with Intra_16x16 and I_PCM, which do not code it. */
  readonly cbp: number | undefined;
}

function sorted(values: Iterable<number>): number[] {
  return [...values].filter((value) => value !== 0).sort((a, b) => a - b);
}

function summaryOfRecord(
  frame: number,
  { buffer, length }: Uint8Array,
): Summary {
  const view = new DataView(buffer);
  const type = view.getUint8(R.RECORD_TYPE);
  const Levels = length === R.RECORD_SIZE ? Int16Array : Int32Array;
  const uncoded = type >= R.MB_I_16X16 && type <= R.MB_I_PCM;
  return {
    frame,
    address: view.getInt32(R.RECORD_ADDRESS, true),
    mvds: sorted(new Int16Array(buffer, R.RECORD_MVD, 64)),
    levels: sorted(new Levels(buffer as ArrayBuffer, R.RECORD_LEVELS)),
    cbp: uncoded ? undefined : view.getUint8(R.RECORD_CBP),
  };
}

function summaryOfElements(elements: readonly TraceElement[]): Summary {
  const values = (prefix: string): number[] =>
    elements.filter(({ name }) => name.startsWith(prefix)).map(({ value }) =>
      value
    );
  const levels = elements.flatMap(({ note }) =>
    note?.startsWith("level ") ? Number(note.slice(6)) : []
  );
  return {
    frame: elements[0].frame,
    address: elements[0].macroblock!,
    mvds: sorted(values("mvd_")),
    levels: sorted([...levels, ...values("pcm_sample")]),
    cbp: values("coded_block_pattern")[0],
  };
}

/** The names, without indices, that `tracesAddUp` has met. */
export const namesMet: Set<string> = new Set();

/** The traced bits of valid streams add up, and their values are the model's. */
export function tracesAddUp(
  name: string,
  tools: H264StreamOptions["tools"],
): Property<ModelStream> {
  return {
    name: `trace-${name}`,
    claim: `A trace has every bit once, and the model's values: ${name}`,
    arbitrary: modelStreams({ tools }),
    async predicate({ bytes, slices }): Promise<void> {
      const accounts = new Accounts(bytes);
      const macroblocks: TraceElement[][] = [];
      const redundant = new Set<number>();
      for await (
        const entry of readTrace(bytes, { depth: "bins", strict: true })
      ) {
        accounts.add(entry);
        if (entry.type !== "element") continue;
        namesMet.add(entry.name.split("[")[0]);
        if (entry.name === "redundant_pic_cnt" && entry.value > 0) {
          redundant.add(entry.nal);
        }
        if (entry.macroblock === undefined || redundant.has(entry.nal)) {
          continue;
        }
        if (entry.name === "mb_type") macroblocks.push([]);
        if (
          /^(mb_type|mvd|pcm_sample|coded_block_p)/.test(entry.name) ||
          entry.block
        ) macroblocks.at(-1)!.push(entry);
      }
      accounts.close();
      assert.ok(accounts.slices >= slices.length);
      const expected = slices.flatMap(({ frame, records }) =>
        records
          .filter((record) =>
            ![R.MB_P_SKIP, R.MB_B_SKIP].includes(record[R.RECORD_TYPE])
          )
          .map((record) => summaryOfRecord(frame, record))
      );
      // A slice that waits for its partitions may be overtaken.
      const canonical = (summaries: Summary[]): string[] =>
        summaries.map((summary) => JSON.stringify(summary)).sort();
      assert.deepEqual(
        canonical(macroblocks.map(summaryOfElements)),
        canonical(expected),
      );
    },
  };
}

/** Where to flip which bits, or to put a start code or the end. */
type Edit = readonly [at: number, flip: number | "start" | "end"];

const edits: fc.Arbitrary<Edit[]> = fc.array(
  fc.tuple(
    // Half of them hit the headers at the start.
    fc.oneof(fc.nat(60), fc.noBias(fc.nat(4000))),
    fc.oneof(
      fc.nat(255),
      fc.nat(7).map((n) => 1 << n),
      fc.constantFrom("start" as const, "end" as const),
    ),
  ),
  { minLength: 8, maxLength: 8 },
);

/** Damage ends a trace with one fault and its error, or not at all. */
export const damageEndsAtAFault: Property<[ModelStream, Edit[]]> = {
  name: "trace-damage",
  claim: "A damaged stream gives a trace without gaps, up to at most one fault",
  arbitrary: fc.tuple(
    fc.oneof(
      modelStreams(),
      modelStreams({ tools: { extendedProfile: true } }),
    ),
    edits,
  ),
  async predicate([{ bytes }, edits]): Promise<void> {
    for (const [at, flip] of edits) {
      let damaged = bytes.slice(0, 4000);
      const place = at % (damaged.length - 3);
      if (flip === "end") damaged = damaged.subarray(0, place);
      else if (flip === "start") damaged.set([0, 0, 1], place);
      else damaged[place] ^= flip;
      await checkDamaged(damaged);
    }
  },
};

/** @throws {Error} If the trace of any bytes breaks its rules. */
async function checkDamaged(bytes: Uint8Array): Promise<void> {
  const ends = new Map<number, number>();
  let last: TraceEntry | undefined;
  try {
    for await (const entry of readTrace(bytes, { depth: "bins" })) {
      assert.notEqual(last?.type, "fault", "The trace goes on behind a fault");
      last = entry;
      if (entry.type !== "element") continue;
      assert.equal(entry.position, ends.get(entry.nal) ?? 0);
      assert.ok(Number.isInteger(entry.value));
      ends.set(entry.nal, entry.position + entry.bits.length);
    }
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    if (last?.type === "fault") {
      assert.equal(error.reason, last.message);
      assert.doesNotMatch(last.message, /undefined|NaN|^$/);
    } else {
      const expected = /unrecognized|unsupported|missing-parameter-set/;
      assert.match(error.code, expected);
    }
    return;
  }
  assert.notEqual(last?.type, "fault", "A fault comes without its error");
}
