/** Whole streams of AV1, against what dav1d has made of them. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import { concat, md5Of } from "../../harness/bytes.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import { pathOf } from "../../harness/source_files.ts";
import { readConfirmed, writeNoiseFile } from "./confirmed.ts";
import { decodeFile } from "./decode.ts";

export function av1(): Trial[] {
  const confirmed = readConfirmed();
  const read = (name: string): Uint8Array =>
    Deno.readFileSync(pathOf(`fixtures/av1/${name}`));
  const recorded: Record<string, string[]> = JSON.parse(
    new TextDecoder().decode(read("av1.json")),
  );
  const fixtures: Trial<string> = {
    name: "av1-fixtures",
    claim: "Each AV1 fixture gives dav1d's frames, without damage",
    arbitrary: fc.constantFrom(...Object.keys(recorded)),
    examples: Object.keys(recorded),
    numRuns: 0,
    async predicate(name): Promise<void> {
      const { pictures, damage } = await decodeFile(read(name));
      assert.deepEqual([pictures.map(md5Of), damage], [recorded[name], []]);
    },
  };
  const noise: Trial<number> = {
    name: "av1-noise",
    claim: "AV1 with random headers and blocks gives dav1d's frames",
    arbitrary: fc.constantFrom(...confirmed.keys()),
    numRuns: 300,
    async predicate(seed): Promise<void> {
      const { pictures } = await decodeFile(writeNoiseFile(seed));
      assert.equal(
        md5Of(concat(...pictures)).slice(0, 12),
        confirmed.get(seed),
      );
    },
  };
  return [fixtures, noise] as Trial[];
}
