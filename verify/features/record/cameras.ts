/**
 * `deno task verify record-cameras`: runs the examples and `framepipe record` on four
 * cameras behind `mediamtx`. FFmpeg judges the files, and Chromium the live view.
 *
 * @module
 */
import assert from "node:assert/strict";
import { launchChromium } from "../../harness/chromium.ts";
import { ffmpeg } from "../../harness/ffmpeg.ts";
import { runScript, spawnScript } from "../../harness/programs.ts";
import { Peer } from "../rtsp/peer.ts";
import { SECRET } from "../rtsp/test_support.ts";
import { framesOf, skewsOf } from "./support.ts";

const CAMERAS: Record<string, string> = {
  aac: "-c:v libx264 -preset veryfast -bf 0 -g 25 -c:a aac",
  g711: "-c:v libx264 -preset veryfast -bf 2 -g 25 -c:a pcm_mulaw -ar 8000",
  h265:
    "-c:v libx265 -preset ultrafast -x265-params log-level=none:keyint=25:open-gop=0 -c:a libopus -ac 2",
  mjpeg:
    "-c:v mjpeg -huffman default -force_duplicated_matrix 1 -pix_fmt yuvj420p -an",
};
/** A thing crosses a still scene from this frame on, for two seconds. */
const EVENT = 18 * 25;
const FLASH = "lt(mod(t+0.5,1),0.2)";
const SCENE =
  `smptebars=s=320x176:r=25:d=45[a];nullsrc=s=16x16:r=25,geq=random(1)*255:128:128,scale=64:64,trim=end_frame=1[b];[a][b]overlay=x='if(between(t,18,20),round((t-18)*100),-99)':y=90,drawbox=c=black:t=fill:w=8:h=8,drawbox=c=white:t=fill:w=8:h=8:enable='${FLASH}'`;

const folder = Deno.makeTempDirSync();
const peer = new Peer("digest");
const children: Deno.ChildProcess[] = [];
const urlOf = (name: string): string => peer.url(name, `admin:${SECRET}@`);
const sourceOf = (name: string): string => `${folder}/${name}.mkv`;
let failures = 0;

async function check(name: string, test: () => unknown): Promise<void> {
  try {
    console.log(`pass ${name}: ${await test()}`);
  } catch (error) {
    failures++;
    console.log(`FAILED  ${name}: ${error}`);
  }
}

/** Gives the place of a copy's first frame in its source, and the skews of its sound. */
function judge(
  name: string,
  path: string,
): { first: number; count: number; skews: number[] } {
  const [source, copy] = [sourceOf(name), path].map(framesOf);
  const first = source.findIndex((_, at) =>
    copy.every((frame, i) => frame === source[at + i])
  );
  assert.ok(
    copy.length > 50 && first >= 0,
    `The ${copy.length} frames are no run of the source's`,
  );
  const skews = name === "mjpeg" ? [] : skewsOf(path);
  assert.ok(
    (name === "mjpeg" || skews.length > 1) &&
      skews.every((skew) => Math.abs(skew) <= 50),
    `Skews: ${skews}`,
  );
  return { first, count: copy.length, skews };
}

async function playsLive(): Promise<string> {
  const live = spawnScript("examples/camera/live.ts", [urlOf("aac"), "0"]);
  children.push(live);
  const [url] = /http:\S+/.exec(
    new TextDecoder().decode((await live.stdout.getReader().read()).value),
  )!;
  const browser = await launchChromium();
  try {
    const page = await browser.newPage();
    await page.goto(url, { waitUntil: "commit" });
    const video = `document.querySelector("video")`;
    await page.waitForFunction(
      `${video}?.currentTime > 2 && ${video}.videoWidth === 320 && ${video}.webkitAudioDecodedByteCount > 0`,
      null,
      { timeout: 40_000 },
    );
    return `${await page.evaluate(
      `${video}.getVideoPlaybackQuality().totalVideoFrames`,
    )} frames`;
  } finally {
    await browser.close();
  }
}

try {
  const names = Object.keys(CAMERAS);
  for (const name of names) {
    const beeps = `aevalsrc='0.8*sin(2*PI*880*t)*${FLASH}':s=48000:n=960:d=45`;
    ffmpeg(
      "-f",
      "lavfi",
      "-i",
      SCENE,
      "-f",
      "lavfi",
      "-i",
      beeps,
      ...CAMERAS[name].split(" "),
      sourceOf(name),
    );
  }
  await peer.start();
  // The recorder starts before its cameras do.
  children.push(
    spawnScript("examples/camera/recorder.ts", [folder, ...names.map(urlOf)]),
  );
  for (const name of names) await peer.publish(name, sourceOf(name));
  const [results] = await Promise.all([
    Promise.all(
      names.map((name, i) =>
        runScript(
          "cli/main.ts",
          "record",
          urlOf(name),
          "-o",
          `${folder}/${name}.mp4`,
          "--duration=16",
          `--transport=${i === 1 ? "udp" : "tcp"}`,
        )
      ),
    ),
    new Promise((resolve) => setTimeout(resolve, 28_000)),
  ]);
  children[0].kill("SIGKILL");
  const { stderr } = await children.pop()!.output();
  console.log(new TextDecoder().decode(stderr).trim());
  await check("Chromium plays the live view", playsLive);
  await peer.stop();
  for (const [i, name] of names.entries()) {
    await check(`framepipe record, ${name}`, () => {
      assert.equal(results[i].code, 0, results[i].err);
      return JSON.stringify(judge(name, `${folder}/${name}.mp4`));
    });
    await check(`the recorder's clip, ${name}`, () => {
      const clips = [...Deno.readDirSync(folder)].filter((file) =>
        file.name.startsWith(`camera${i + 1}-`)
      );
      assert.equal(clips.length, 1, `There are ${clips.length} clips`);
      const clip = judge(name, `${folder}/${clips[0].name}`);
      // The detector takes some frames to be sure.
      assert.ok(
        clip.first <= EVENT - 4.5 * 25 && clip.first + clip.count > EVENT + 50,
        JSON.stringify(clip),
      );
      return JSON.stringify(clip);
    });
  }
} finally {
  for (const child of children) child.kill("SIGKILL");
  await peer.dispose();
  Deno.removeSync(folder, { recursive: true });
}
Deno.exit(failures > 0 ? 1 : 0);
