/**
 * `deno task verify av1-peer [--streams N] [--seed N] [--only KINDS] [--tools] [--pin]`:
 * compares so many seeded streams of each kind with dav1d. The kinds are `aomenc`,
 * `svt` and `noise`, which needs dav1d 1.5 (see `model/stream.ts`). Every fourth is
 * decoded with threads. With `--tools` the others run in a build that counts the
 * tools that blocks use. `--pin` writes dav1d's hashes of the noise to `confirmed.txt`.
 *
 * @module
 */
import { parseArgs } from "node:util";
import type { DecoderOptions } from "../../../mod.ts";
import { concat, md5Of } from "../../harness/bytes.ts";
import { Dice, mix } from "../../harness/dice.ts";
import { ProgramError, withFolder } from "../../harness/programs.ts";
import { report } from "../../harness/report.ts";
import { CONFIRMED, writeNoiseFile } from "./confirmed.ts";
import { decodeWithPeer, isDav1dRecent } from "./dav1d.ts";
import { decodeFile } from "./decode.ts";
import { encodeWithAom, encodeWithSvt, type Made } from "./encoders.ts";
import { ToolCounts } from "./tool_counts.ts";

const { values } = parseArgs({
  args: Deno.args,
  options: {
    streams: { type: "string", default: "50" },
    seed: { type: "string", default: "1" },
    only: { type: "string", default: "aomenc,svt,noise" },
    tools: { type: "boolean" },
    pin: { type: "boolean" },
  },
});
const [count, first] = [Number(values.streams), Number(values.seed)];

const MAKERS: Record<string, (seed: number, folder: string) => Made> = {
  aomenc: (seed, folder) => encodeWithAom(new Dice(mix(seed)), folder),
  svt: (seed, folder) => encodeWithSvt(new Dice(mix(seed)), folder),
  noise(seed) {
    if (!isDav1dRecent()) throw new Error("Noise needs dav1d 1.5 or later");
    return { file: writeNoiseFile(seed), recipe: "" };
  },
};

const modules = values.tools ? await ToolCounts.compile() : undefined;

const pins: string[] = [];

await withFolder(async (folder) => {
  for (const kind of values.only.split(",")) {
    const make = MAKERS[kind];
    if (!make) throw new Error(`There is no kind of stream "${kind}"`);
    const tools = new ToolCounts();
    let [matched, byAom, invalid] = [0, 0, 0];
    for (let seed = first; seed < first + count; seed++) {
      const { file, recipe } = make(seed, folder);
      const filmGrain = kind === "noise" || seed % 5 !== 0;
      let peer: string, samples: Uint8Array;
      try {
        ({ peer, samples } = await decodeWithPeer(folder, file, filmGrain));
      } catch (error) {
        if (!(error instanceof ProgramError) || kind === "noise") throw error;
        // With some options, encoders write streams that are not valid.
        const cause = await decodeFile(file)
          .then(({ damage }) => damage[0], ({ message }) => message);
        report(
          cause !== undefined,
          `${kind}, seed ${seed}: both refuse it. ${cause}`,
        );
        invalid++;
        continue;
      }
      if (kind === "noise") {
        pins.push(`${seed} ${md5Of(samples).slice(0, 12)}\n`);
      }
      byAom += Number(peer === "aomdec");
      const options: DecoderOptions = seed % 4 === 0
        ? { filmGrain, threads: 3 }
        : { filmGrain, modules };
      const { pictures, damage } = await decodeFile(
        file,
        options,
        options.modules && ((frame) => tools.note(frame)),
      );
      tools.endStream();
      const fault = damage.find((message) =>
        kind !== "noise" || !message.includes("does not end with")
      );
      if (!fault && md5Of(concat(...pictures)) === md5Of(samples)) matched++;
      else {
        const cause = fault ?? "the pictures differ";
        report(false, `${kind}, seed ${seed}: ${cause}. ${recipe}`);
      }
    }
    report(
      matched === count - invalid && invalid < matched,
      `${kind}: ${matched} of ${
        count - invalid
      } match dav1d (or, for ${byAom}, libaom)`,
    );
    if (modules) console.log(tools.describe());
  }
});
if (values.pin) Deno.writeTextFileSync(CONFIRMED, pins.join(""));
