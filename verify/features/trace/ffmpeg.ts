/**
 * Holds header traces against FFmpeg's `trace_headers` bitstream filter.
 *
 * @module
 */
import type { TraceElement } from "../../../streams/trace/mod.ts";
import { writeIvf } from "../../codecs/vpx/ivf.ts";
import { concat } from "../../harness/bytes.ts";
import { runFfmpeg } from "../../harness/ffmpeg.ts";
import { withFolder } from "../../harness/programs.ts";

/** An element as both traces have it. */
export type Field = Pick<TraceElement, "position" | "name" | "bits" | "value">;

/** FFmpeg's spellings, and the standard's. The first match counts. */
const SPELLINGS: readonly [RegExp, string][] = [
  [/^gaps_in_frame_num_allowed_flag$/, "gaps_in_frame_num_value_allowed_flag"],
  // FFmpeg shows the index of its array where the syntax has none.
  [
    /^(delta_scale|(luma|chroma)_weight_l[01]_flag|\w+_payload_byte|ff_byte)\[\d+\]$/,
    "$1",
  ],
  [
    /^(modification_of_pic_nums_idc|abs_diff_pic_num_minus1|long_term_pic_num|long_term_frame_idx)\[\d+\]$/,
    "$1",
  ],
  [
    /^(memory_management_control_operation|difference_of_pic_nums_minus1|max_long_term_frame_idx_plus1)\[\d+\]$/,
    "$1",
  ],
];

const ELEMENT = /^\[trace_headers @ \w+\] (\d+) +(\S+) +([01]+) = (-?\d+)$/;

/** What either trace made of a NAL unit. */
export interface UnitTrace {
  readonly fields: Field[];
  /** Why it went no further, if it stopped short. */
  complaint?: string;
}

/**
 * An IVF file with a packet for each unit. Given a raw stream, FFmpeg traces only
 * what it can also decode, and a unit that it refuses takes others with it.
 */
function wrap(units: readonly Uint8Array[]): Uint8Array {
  const packets = units.map((unit) => concat([0, 0, 0, 1], unit));
  return writeIvf("H264", packets, { width: 16, height: 16 });
}

/** Runs the filter, and gives a trace for each unit. */
export function traceHeaders(
  units: readonly Uint8Array[],
): Promise<UnitTrace[]> {
  return withFolder(async (folder) => {
    await Deno.writeFile(`${folder}/in.ivf`, wrap(units));
    // A report file is written a line at a time, and standard error in pieces.
    // deno-fmt-ignore
    const args = [
      "-nostats", "-loglevel", "quiet", "-nofind_stream_info",
      "-fflags", "+noparse+nofillin", "-i", "in.ivf", "-c", "copy", "-copyinkf",
      "-bsf:v", "trace_headers", "-f", "null", "-",
    ];
    runFfmpeg(args, {
      mayFail: true,
      cwd: folder,
      env: { FFREPORT: "file=log.txt:level=32" },
    });
    return parseLog(await Deno.readTextFile(`${folder}/log.txt`));
  });
}

function parseLog(log: string): UnitTrace[] {
  const units: UnitTrace[] = [];
  for (const line of log.split("\n")) {
    if (!line.startsWith("[trace_headers")) continue;
    const [, position, name, bits, value] = ELEMENT.exec(line) ?? [];
    if (line.includes("] Packet: ")) units.push({ fields: [] });
    else if (name !== undefined) {
      units.at(-1)!.fields.push({
        position: Number(position),
        name,
        bits,
        value: Number(value),
      });
    } else if (/Failed|Invalid|out of range|not available/.test(line)) {
      units.at(-1)!.complaint ??= line.replace(/^\[.*?\] /, "");
    }
  }
  return units;
}

/** Counts what agreed, and each kind of known difference. */
export class Comparison {
  readonly counts = new Map<string, number>();

  count(what: string, amount: number = 1): void {
    this.counts.set(what, (this.counts.get(what) ?? 0) + amount);
  }

  /** @throws {Error} At the first difference that is not a known one. */
  unit(index: number, ours: UnitTrace, theirs: UnitTrace | undefined): void {
    if (!theirs) throw new Error(`FFmpeg ends before unit ${index}`);
    const type = ours.fields[2]?.value;
    if (theirs.fields.length === 0 && !PEER_TYPES.includes(type)) {
      return this.count(`units of type ${type}, which FFmpeg does not trace`);
    }
    const aligned = theirs.fields.filter(({ name }) =>
      name !== "cabac_alignment_one_bit"
    );
    this.count(
      "cabac_alignment_one_bit, which FFmpeg puts in the slice header",
      theirs.fields.length - aligned.length,
    );
    const length = Math.min(
      Math.max(ours.fields.length, aligned.length),
      ours.complaint ? ours.fields.length : Infinity,
      theirs.complaint ? aligned.length : Infinity,
    );
    for (let i = 0; i < length; i++) {
      const [a, b] = [ours.fields[i], aligned[i]];
      // Below High, bits behind the PPS's last field are stray, and no part of it.
      if (
        ours.complaint && a.name === "rbsp_stop_one_bit" &&
        b.name === "transform_8x8_mode_flag"
      ) {
        return this.count(
          "units agree until FFmpeg reads High's fields in the PPS of a lower profile",
        );
      }
      const spelling = SPELLINGS.find(([pattern]) => pattern.test(b?.name));
      const name = spelling ? b.name.replace(...spelling) : b?.name;
      if (
        a?.name !== name || a.position !== b.position || a.bits !== b.bits ||
        a.value !== b.value
      ) {
        const show = (field?: Field): string =>
          field
            ? `${field.position} ${field.name} ${field.bits} = ${field.value}`
            : "nothing";
        throw new Error(`Unit ${index} has ${show(a)}, but FFmpeg ${show(b)}`);
      }
      this.count("elements agree");
      if (spelling) this.count("of them, FFmpeg spells otherwise");
    }
    const complaint = theirs.complaint ?? ours.complaint;
    if (!complaint) return this.count("units agree to their end");
    const who = theirs.complaint ? "FFmpeg" : "framepipe";
    this.count(
      `units agree until ${who} says: ${complaint.replace(/\b\d+\b/g, "N")}`,
    );
  }
}

/** The values of nal_unit_type that the filter takes apart. */
const PEER_TYPES = [1, 5, 6, 7, 8, 9, 10, 11, 12, 13, 19];
