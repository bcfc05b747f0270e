import assert from "node:assert/strict";
import { suite } from "../../codecs/vp9/suite.ts";
import { Dice, times } from "../dice.ts";
import { drawFault, KINDS, logicSitesOf, plant, sitesOf } from "./faults.ts";
import { moduleFiles } from "./files.ts";

const PATH = "hw/asm/h264/entropy/cabac_x.ts";
const SOURCE = `/** Not [1, 2], and not a < b. */
const T: Map<string, i32> = [[3, "010"], f(4), g[5]];
const f = (a) => a >= b ? (a + 32) >> 6 : load<u8>(a) << c; // a + 1 >> 1
throw new Error("x == 7");`;

Deno.test("Sites are found in code, and not in comments, strings or types", () => {
  const found = KINDS.slice(0, 4).map((kind) =>
    sitesOf(PATH, SOURCE).filter((site) => site.kind === kind)
      .map(({ original }) => original)
  );
  assert.deepEqual(found, [["3", "010"], ["3", "4", "32", "6"], ["32"], [
    ">=",
  ]]);
});

Deno.test("Each draw changes the source, and all kinds are drawn", () => {
  const sites = sitesOf(PATH, SOURCE);
  const faults = times(
    60,
    (i) => drawFault(new Dice(i + 1), sites, () => SOURCE),
  );
  assert.equal(new Set(faults.map(({ kind }) => kind)).size, 4);
  for (const fault of faults) assert.notEqual(plant(SOURCE, fault), SOURCE);
  const comparison = faults.find(({ kind }) => kind === "comparison");
  assert.equal(plant(SOURCE, comparison), SOURCE.replace("a >= b", "a > b"));
});

Deno.test("Sites of logic are operators, constants and whole statements", () => {
  const source = `type T = 1 | 2;
function f(a) {
  const b = a - 3;
  this.#c += g("x + y");
  if (a && b) return;
  return h(
    i(),
  );
}`;
  const sites = logicSitesOf("f.ts", source);
  assert.deepEqual(
    sites.map(({ original }) => original),
    ["3", "-", "&&", 'this.#c += g("x + y")', "return"],
  );
  const fault = drawFault(new Dice(0), sites.slice(3), () => source);
  assert.equal(plant(source, fault), source.replace(/this.*\)/, "void 0"));
});

Deno.test("A codec gets faults in the AssemblyScript that it shares, and not in another's", () => {
  const files = moduleFiles(suite.mutation);
  const shared =
    "samples scalars motion_vector simd vld/word_reader vpx/bool_decoder";
  for (const name of shared.split(" ")) {
    assert.ok(files.includes(`hw/asm/${name}.ts`), name);
  }
  assert.ok(!files.some((file) => /vp8|asm\/threads|test_/.test(file)));
});
