import assert from "node:assert/strict";
import { readTraceText } from "../../../streams/trace/mod.ts";

const read = (name) => Deno.readFileSync(new URL(name, import.meta.url));

// Both files are frozen. A later release may only add members, and reword these.
const FREE_TEXT = ["note", "message"];

Deno.test("JSON Lines are those of the stored trace of version 1", async () => {
  let text = "";
  await assert.rejects(async () => {
    const options = { json: true, depth: "bins" };
    for await (const chunk of readTraceText(read("trace_v1.264"), options)) {
      text += chunk;
    }
  }, { code: "truncated" });
  const linesOf = (text) =>
    text.trimEnd().split("\n").map((line) =>
      JSON.parse(
        line,
        (key, value) => FREE_TEXT.includes(key) ? typeof value : value,
      )
    );
  const stored = linesOf(new TextDecoder().decode(read("trace_v1.jsonl")));
  assert.deepEqual(linesOf(text), stored);
  assert.deepEqual(stored[0], { type: "trace", version: 1, codec: "h264" });
  assert.equal(new Set(stored.map(({ type }) => type)).size, 5);
  assert.ok(stored.some(({ bins, block }) => bins && block));
});
