/** What the checks of photos share. @module */
import assert from "node:assert/strict";
import { cpuUsage } from "node:process";
import { decode } from "fast-png";
import { type DecoderOptions, DecodeStream, type Frame } from "../../../mod.ts";
import type { Bitmap } from "../../../streams/image/render.ts";

/** The one frame of a photo, which comes as a stream. */
export async function decodePhoto(
  bytes: Uint8Array,
  options: DecoderOptions = {},
): Promise<Frame> {
  const frames = await Array.fromAsync(
    ReadableStream.from([bytes]).pipeThrough(new DecodeStream(options)),
  );
  assert.equal(frames.length, 1);
  return frames[0];
}

/** The mean difference of a thumbnail's samples from those of `frame`, scaled whole. */
export function meanDifference(
  { width, height, data }: Bitmap,
  frame: Frame,
): number {
  const whole = new Uint8Array(data.length);
  frame.copyTo(whole, {
    format: "RGB",
    colorSpace: "srgb",
    upright: true,
    width,
    height,
  });
  return data.reduce((sum, value, i) => sum + Math.abs(value - whole[i]), 0) /
    data.length;
}

export function pixelsOfPng(png: Uint8Array): Bitmap {
  const { width, height, data } = decode(png);
  return { width, height, channels: 3, data: data as Uint8Array };
}

/** Runs `jobs` in turns, and gives the least processor time of each in milliseconds. */
export async function leastTimes(
  rounds: number,
  ...jobs: (() => unknown)[]
): Promise<number[]> {
  const least = jobs.map(() => Infinity);
  while (rounds-- > 0) {
    for (const [i, job] of jobs.entries()) {
      const before = cpuUsage();
      await job();
      const { user, system } = cpuUsage(before);
      least[i] = Math.min(least[i], (user + system) / 1000);
    }
  }
  return least;
}
