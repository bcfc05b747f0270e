/**
 * `deno task verify h264-reach [--streams N]`: prints what the generated streams of seeds 1
 * to N reach, and fails if they miss anything.
 *
 * @module
 */
import { parseArgs } from "node:util";
import { measureCoverage } from "./coverage.ts";
import { times } from "../../../harness/dice.ts";

const { values } = parseArgs({
  args: Deno.args,
  options: { streams: { type: "string", default: "4000" } },
});
const streams = Number(values.streams);
if (!Number.isInteger(streams) || streams < 1) {
  console.error(
    `--streams must be a positive integer: received ${values.streams}`,
  );
  Deno.exit(2);
}

const report = measureCoverage(times(streams, (i) => i + 1));
let total = 0, reached = 0;
for (const { table, entries, missed, rarest } of report) {
  const score = `${entries - missed.length}/${entries}`.padStart(8);
  const note = missed.length > 0
    ? `missed ${missed.join(", ")}`
    : `each at least ${rarest} times`;
  console.log(`${table.padEnd(32)}${score}  ${note}`);
  total += entries;
  reached += entries - missed.length;
}
console.log(`\n${streams} streams reach ${reached} of ${total} entries`);
if (reached < total) Deno.exit(1);
