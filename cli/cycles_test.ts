import assert from "node:assert/strict";
import { countCycles } from "../streams/cycles/mod.ts";
import { spawnScript } from "../verify/harness/programs.ts";
import { pathOf } from "../verify/harness/source_files.ts";

const FILE = pathOf("fixtures/mbaff-cavlc.264");

async function cycles(...args) {
  const { code, stdout, stderr } = await spawnScript("cli/main.ts", [
    "cycles",
    ...args,
  ]).output();
  const [out, err] = [stdout, stderr].map((b) => new TextDecoder().decode(b));
  return { code, out, err };
}

Deno.test("cycles prints the library's report, and writes its exports", async () => {
  const folder = Deno.makeTempDirSync();
  const wanted = {};
  const keep = (file, text) => wanted[file] = (wanted[file] ?? "") + text;
  const report = await countCycles(Deno.readFileSync(FILE), {
    frames: 2,
    frameRate: 30000 / 1001,
    onVectors: (file, text) => keep(`new/set/${file}`, text),
    onWaveform: (text) => keep("new/a.vcd", text),
  });
  const args = [FILE, "--frames", "2", "--frame-rate", "30000/1001"];
  const [text, json] = await Promise.all([
    cycles(...args, `--vectors=${folder}/new/set`, `--vcd=${folder}/new/a.vcd`),
    cycles(...args, "--json"),
  ]);
  assert.deepEqual(JSON.parse(json.out), report);
  assert.match(
    text.out,
    RegExp(`^all +132 +${report.bits} +${report.cycles} `, "m"),
  );
  assert.match(text.out, /^mb_skip_run +- +\d/m);
  assert.match(text.out, /2 frames. Real time, at 29.97 a second/);
  assert.equal(Object.keys(wanted).length, 6);
  for (const [file, text] of Object.entries(wanted)) {
    assert.ok(Deno.readTextFileSync(`${folder}/${file}`) === text, file);
  }
  Deno.removeSync(folder, { recursive: true });
});

Deno.test("cycles refuses in one line, and spares its input", async () => {
  const copy = Deno.makeTempFileSync();
  Deno.copyFileSync(FILE, copy);
  const results = await Promise.all([
    cycles(pathOf("fixtures/high-422.264")),
    cycles(FILE, "--frame-rate", "1/0"),
    cycles(copy, "--vcd", copy),
    cycles(FILE, "--vectors", `${copy}/inside`),
  ]);
  assert.deepEqual(results.map(({ code }) => code), [1, 2, 2, 1]);
  for (const { err } of results) assert.match(err, /^framepipe: .*\n$/);
  assert.deepEqual(Deno.readFileSync(copy), Deno.readFileSync(FILE));
  Deno.removeSync(copy);
});
