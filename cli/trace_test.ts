import assert from "node:assert/strict";
import { spawnScript } from "../verify/harness/programs.ts";
import { pathOf } from "../verify/harness/source_files.ts";

const FILE = pathOf("fixtures/mbaff-cabac.264");

function start(...args) {
  return spawnScript("cli/main.ts", ["trace", ...args]);
}

async function trace(...args) {
  const { code, stdout, stderr } = await start(...args).output();
  const [out, err] = [stdout, stderr].map((b) => new TextDecoder().decode(b));
  return { code, out, err };
}

Deno.test("trace prints columns or JSON Lines, and exits by what it met", async () => {
  const [text, broken, wrong] = await Promise.all([
    trace(FILE, "--frame", "1", "--macroblock", "2,64-", "--depth", "bins"),
    trace(pathOf("verify/features/trace/trace_v1.264"), "--json"),
    trace(FILE, "--frame", "3-1"),
  ]);
  assert.deepEqual([text.code, broken.code, wrong.code], [0, 1, 2]);
  const cells = text.out.matchAll(/^ +6 +1 +(\d+) +\d+ +bin ctxIdx \d+ /gm);
  assert.deepEqual([...new Set([...cells].map((cell) => cell[1]))], [
    "2",
    "64",
    "65",
  ]);
  const fault = JSON.parse(broken.out.trimEnd().split("\n").at(-1));
  assert.ok(broken.err.startsWith(`framepipe: ${fault.message}`));
});

Deno.test("trace ends quietly when its reader leaves", async () => {
  const child = start(pathOf("fixtures/demo.264"));
  for await (const _ of child.stdout) break;
  assert.equal(await new Response(child.stderr).text(), "");
  assert.equal((await child.status).code, 0);
});
