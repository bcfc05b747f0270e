import assert from "node:assert/strict";
import { Op } from "../../../hw/cycles/ip/command.ts";
import { countCycles } from "../../../streams/cycles/mod.ts";

// These files are what users have stored. They are never made anew: a change of
// layout, commands or timing is a new version, with a folder of its own.
const V1 = new URL("vectors_v1/", import.meta.url);

Deno.test("The exporter writes the stored vectors of version 1", async () => {
  const written = {};
  await countCycles(Deno.readFileSync(new URL("stream.264", V1)), {
    onVectors: (file, text) => written[file] = (written[file] ?? "") + text,
  });
  const stored = [...Deno.readDirSync(V1)]
    .filter(({ name }) => name.endsWith(".hex"))
    .map(({ name }) => [name, Deno.readTextFileSync(new URL(name, V1))]);
  assert.equal(stored.length, 5);
  assert.deepEqual(written, Object.fromEntries(stored));
});

Deno.test("The stored vectors pin the number of every command", () => {
  const commands = Deno.readTextFileSync(new URL("commands.hex", V1));
  const ops = commands.match(/^..(?=_)/gm).map((op) => parseInt(op, 16));
  assert.deepEqual(new Set(ops), new Set(Object.values(Op)));
});
