/**
 * `deno task verify transport-flips [--step N]`: flips every Nth bit of the
 * headers around the second group of pictures. That may cost this group and the
 * picture before it, and never in silence.
 *
 * @module
 */
import { parseArgs } from "node:util";
import { concat } from "../../harness/bytes.ts";
import { report } from "../../harness/report.ts";
import { H264, pixels, watch } from "./test_support.ts";
import {
  dhavFrame,
  type Payload,
  programStream,
  TransportWriter,
} from "./writers.ts";

const WRITERS: Record<string, (pictures: readonly Payload[]) => Uint8Array> = {
  "transport stream": (pictures) =>
    new TransportWriter().tables([[0x100, 0x1b]]).video(pictures).bytes,
  "program stream": programStream,
  "DHAV": (pictures) =>
    concat(...pictures.map((picture) => dhavFrame(picture))),
};

const { values } = parseArgs({
  args: Deno.args,
  options: { step: { type: "string", default: "1" } },
});
const { pictures } = H264;
const expected = pixels(H264.frames);

/** What is wrong with how the flipped `bytes` are read, if anything. */
async function judge(bytes: Uint8Array): Promise<string | undefined> {
  const { frames, damage } = await watch(bytes);
  const seen = pixels(frames);
  if (`${seen}` === `${expected}`) return undefined;
  if (damage.length === 0) return "frames are lost or changed in silence";
  const others = [...expected.slice(0, 5), ...expected.slice(16)];
  if (!others.every((md5) => seen.includes(md5))) {
    return "other groups are lost";
  }
}

for (const [name, write] of Object.entries(WRITERS)) {
  const file = write(pictures);
  // The bytes that do not change with the pictures' are the container's own.
  const twin = write(
    pictures.map(({ data, time }) => ({
      time,
      data: data.map((byte) => ~byte),
    })),
  );
  const [from, to] = [8, 16].map((count) =>
    write(pictures.slice(0, count)).length
  );
  const faults = [];
  let count = 0;
  for (let bit = 8 * from; bit < 8 * to; bit += Number(values.step)) {
    const at = bit >> 3;
    const stuffing = file[at] === 0xff && file[at - 1] === 0xff;
    if (file[at] !== twin[at] || stuffing) continue;
    const fault = await judge(file.with(at, file[at] ^ 1 << (bit & 7))).catch((
      error,
    ) => `${error}`);
    if (fault) faults.push(`  byte ${at}, bit ${bit & 7}: ${fault}`);
    count++;
  }
  report(faults.length === 0, `${name}: ${faults.length} of ${count} flips`);
  for (const fault of faults.slice(0, 40)) console.log(fault);
}
