import assert from "node:assert/strict";
import { DecodeError } from "../../core/errors.ts";
import { judge } from "./verdict.ts";

const bare = { file: "a.264", group: "g", width: 16, height: 16, frames: 2 };
const entry = { ...bare, md5: "right" };
const FRAME_MD5S = ["aa", "bb"];

const digest = (md5: string, frames: string[], error?: unknown) => ({
  md5,
  frames: frames.map((md5) => ({ width: 16, height: 16, md5 })),
  damage: [],
  error,
});

function brief(...parameters: Parameters<typeof judge>) {
  const { outcome, harmful } = judge(...parameters);
  return harmful ? `${outcome}, harmful` : outcome;
}

Deno.test("only the right MD5 is a pass", () => {
  const frames = ["aa0", "bb0"];
  assert.equal(brief(entry, digest("right", frames), FRAME_MD5S), "pass");
  assert.equal(brief(entry, digest("other", frames)), "fail, harmful");
  assert.equal(brief(bare, digest("other", frames)), "no-md5");
});

Deno.test("the first wrong frame is named", () => {
  const { detail } = judge(entry, digest("other", ["aa0", "cc0"]), FRAME_MD5S);
  assert.match(detail, /first wrong frame 1 /);
});

Deno.test("a refusal excuses no wrong frame before it", () => {
  const refusal = new DecodeError("unsupported", "Slice groups");
  const after = (frame: string) =>
    brief(entry, digest("", [frame], refusal), FRAME_MD5S);
  assert.equal(after("aa0"), "unsupported");
  assert.equal(after("cc0"), "fail, harmful");
});

Deno.test("a crash is harmful, and a DecodeError is not", () => {
  const ended = (error: Error) => brief(entry, digest("", [], error));
  assert.equal(ended(new RangeError("Out of bounds")), "fail, harmful");
  assert.equal(ended(new DecodeError("invalid", "Bad")), "fail");
});

Deno.test("a stream without an MD5 must have its size and frame count", () => {
  const frames = ["aa0", "bb0"];
  const wider = { ...bare, width: 32 };
  assert.equal(brief(wider, digest("", frames)), "fail, harmful");
  assert.equal(brief(bare, digest("", ["aa0"])), "fail, harmful");
  const damaged = { ...bare, group: "damaged" };
  assert.equal(brief(damaged, digest("", ["aa0"])), "no-md5");
  assert.equal(brief(damaged, digest("", [])), "fail, harmful");
  const error = new DecodeError("invalid", "Bad");
  assert.equal(brief(damaged, digest("", ["aa0"], error)), "fail, harmful");
});
