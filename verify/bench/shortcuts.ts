/**
 * `deno run -A verify/bench/shortcuts.ts FILE`: what each skip mode and degrade
 * level saves in CPU time, and what it costs in quality.
 *
 * @module
 */
import process from "node:process";
import { type Controls, type Frame, H264Decoder } from "../../mod.ts";

const ROUNDS = 5;
const CASES: Controls[] = [
  {},
  ...([1, 2, 3, 4] as const).map((degrade) => ({ degrade })),
  ...(["non-reference", "b", "non-key", "all"] as const).map((skip) => ({
    skip,
  })),
];
const bytes = Deno.readFileSync(Deno.args[0]);

async function open(controls: Controls): Promise<H264Decoder> {
  const decoder = await H264Decoder.create({ ...controls, borrow: true });
  decoder.push(bytes);
  decoder.flush();
  return decoder;
}

function nextFrame(decoder: H264Decoder): Frame | undefined {
  let result = decoder.next();
  while (result === "pending") result = decoder.next();
  return result === "needs-input" ? undefined : result;
}

async function timeOf(controls: Controls): Promise<number> {
  using decoder = await open(controls);
  const start = process.cpuUsage();
  while (nextFrame(decoder));
  const { user, system } = process.cpuUsage(start);
  return user + system;
}

/** Of luma, over all frames, against the exact decode. */
async function psnrOf(controls: Controls): Promise<number> {
  using exact = await open({});
  using degraded = await open(controls);
  let [error, samples] = [0, 0];
  for (let frame; (frame = nextFrame(exact));) {
    const [[a], [b]] = [frame.planes, nextFrame(degraded)!.planes];
    for (let y = 0; y < frame.height; y++) {
      for (let i = y * a.stride; i < y * a.stride + frame.width; i++) {
        error += (a.data[i] - b.data[i]) ** 2;
      }
    }
    samples += frame.width * frame.height;
  }
  return 10 * Math.log10(255 ** 2 * samples / error);
}

const best = CASES.map(() => Infinity);
for (let round = 0; round < ROUNDS; round++) {
  for (const [i, controls] of CASES.entries()) {
    best[i] = Math.min(best[i], await timeOf(controls));
  }
}
for (const [i, controls] of CASES.entries()) {
  const time = `${(100 * best[i] / best[0]).toFixed(0)}%`.padStart(5);
  const psnr = controls.degrade && `${(await psnrOf(controls)).toFixed(1)} dB`;
  console.log(JSON.stringify(controls).padEnd(26), time, psnr ?? "");
}
