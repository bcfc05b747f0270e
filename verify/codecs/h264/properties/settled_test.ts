/**
 * Generated streams that FFmpeg decodes wrongly (see `peer/ffmpeg_faults.ts`)
 * or not at all, and shrunk ones that framepipe failed on, with the pixels of the
 * standard's reference decoder. They are kept as bytes, so they outlive any change
 * to the generator.
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { RULES } from "../peer/ffmpeg_faults.ts";
import { digestOfFrames } from "../../h26x/confirmed.ts";
import { hashChunks } from "./decode.ts";

Deno.test("Where FFmpeg is wrong or lacks a tool, the pixels are those of the reference decoder", async () => {
  const text = await Deno.readTextFile(new URL("settled.txt", import.meta.url));
  const [, ...lines] = text.trim().split(/\r?\n/);
  for (const rule of Object.keys(RULES)) {
    assert.ok(lines.some((line) => line.startsWith(`${rule} `)), rule);
  }
  for (const [i, line] of lines.entries()) {
    const [fault, pixels, base64] = line.split(" ");
    const hashes = await hashChunks([Buffer.from(base64, "base64")]);
    assert.equal(digestOfFrames(hashes), pixels, `Line ${i + 2}: ${fault}`);
  }
});
