import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Sandbox } from "./sandbox.ts";
import { CASES, loadCase, saveCase } from "./saved.ts";

Deno.test("Every saved case passes", async () => {
  const names = [...Deno.readDirSync(CASES)].map(({ name }) => name);
  assert.ok(names.length > 0);
  const sandbox = new Sandbox(20_000);
  try {
    for (const name of names.sort()) {
      const saved = loadCase(Deno.readTextFileSync(new URL(name, CASES)));
      const failure = await sandbox.check(saved, saved.value);
      assert.ok(failure === undefined, `${name}: ${failure}`);
    }
  } finally {
    sandbox.close();
  }
});

Deno.test("A case loads as it was saved", () => {
  const bytes = Uint8Array.of(0, 0, 1, 255);
  const saved = { target: "a", property: "b", failure: "c" };
  const value = {
    list: [undefined, null, -1.5],
    bytes,
    more: Buffer.from(bytes),
  };
  const loaded = loadCase(saveCase({ ...saved, value }));
  assert.deepEqual([...loaded.value.list], value.list);
  assert.deepEqual({
    ...loaded,
    value: [loaded.value.bytes, loaded.value.more],
  }, { ...saved, value: [bytes, bytes] });
});

Deno.test("A case of another version is refused", () => {
  const text = '{"format": "framepipe-fuzz-case", "version": 2}';
  assert.throws(() => loadCase(text), /version 1: received .* version 2/);
});
