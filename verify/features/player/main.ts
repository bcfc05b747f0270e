/**
 * `deno task verify player [SCREENSHOT.png]`: uses the page of examples/player in
 * Chromium, which is found through `$CHROMIUM` or on the PATH. Nothing here
 * depends on how fast the machine is.
 *
 * @module
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as bunny from "mediabunny";
import type { Page } from "playwright-core";
import { servePlayer } from "../../../examples/player/serve.ts";
import { fixture } from "../../../streams/test_support.ts";
import { launchChromium } from "../../harness/chromium.ts";
import { ROOT } from "../../harness/source_files.ts";
import {
  type Drawn,
  drop,
  framesOf,
  INSTRUMENTS,
  REFRESH_MS,
  run,
  settle,
  texts,
} from "./page.ts";

const TO_THE_END = 60_000;
const WINDOW = { width: 1000, height: 620 };
const CODEC_NAMES = {
  "containers/open-gop.m2t": "H.264",
  "hevc/open-gop.mp4": "HEVC",
  "vp8/scene.webm": "VP8",
  "vp9/scene.webm": "VP9",
  "av1/scene.webm": "AV1",
  "containers/bare.mjpeg": "JPEG",
  "containers/h263.3gp": "H.263",
  "theora/422.ogv": "Theora",
  "photos/thumbnail.heic": "HEVC",
};

/** Just these frames were drawn, each within a refresh of its time plus `delay`. */
function assertPlayed(drawn: Drawn[], frames: Drawn[], delay = 0): void {
  assert.deepEqual(
    drawn.map(({ digest }) => digest),
    frames.map(({ digest }) => digest),
  );
  frames.forEach(({ time }, i) => {
    const late = drawn[i].time - time - delay;
    assert.ok(Math.abs(late) <= REFRESH_MS, `${time} ms is ${late} ms late`);
  });
}

/** The video of a file in an MP4 file, turned, or with its times multiplied. */
async function remuxed(
  name: string,
  { rotation = 0, stretch = 1 }: { rotation?: 0 | 90; stretch?: number },
): Promise<Uint8Array> {
  const source = new bunny.BufferSource(fixture(name));
  const input = new bunny.Input({ source, formats: bunny.ALL_FORMATS });
  const track = (await input.getPrimaryVideoTrack())!;
  const decoderConfig = (await track.getDecoderConfig())!;
  const target = new bunny.BufferTarget();
  const output = new bunny.Output({
    format: new bunny.Mp4OutputFormat(),
    target,
  });
  const packets = new bunny.EncodedVideoPacketSource(track.codec!);
  output.addVideoTrack(packets, { rotation });
  await output.start();
  for await (const packet of new bunny.EncodedPacketSink(track).packets()) {
    const timestamp = packet.timestamp * stretch;
    const duration = packet.duration * stretch;
    await packets.add(packet.clone({ timestamp, duration }), { decoderConfig });
  }
  await output.finalize();
  return new Uint8Array(target.buffer!);
}

async function checkCodecs(page: Page): Promise<void> {
  for (const [name, codec] of Object.entries(CODEC_NAMES)) {
    await drop(page, name, fixture(name));
    assertPlayed(await run(page, TO_THE_END), await framesOf(fixture(name)));
    assert.deepEqual(await texts(page, "codec", "play"), [codec, "Play"]);
    assert.ok(await page.isHidden("#error"), name);
  }
}

async function checkResuming(page: Page): Promise<void> {
  const bytes = fixture("theora/422.ogv"), frames = await framesOf(bytes);
  await drop(page, `<img src=x onerror="alert(1)"><b>clip</b>.ogv`, bytes);
  assert.equal(await page.locator("#name *").count(), 0);
  assertPlayed(await run(page, 160), frames.slice(0, 2));
  await page.keyboard.press("k");
  await settle(page);
  await page.evaluate("clock.limit = clock.now += 1000");
  await page.keyboard.press("Space");
  assertPlayed(await run(page, 200), frames.slice(2, 4), 1000 + REFRESH_MS);

  // Space plays, although a step button has the focus.
  await page.click("#back");
  assert.equal((await run(page)).at(-1)?.digest, frames[2].digest);
  await page.evaluate(`clock.limit = clock.now = ${200 - REFRESH_MS}`);
  await page.keyboard.press("Space");
  assertPlayed(await run(page, TO_THE_END), frames.slice(3));

  // After the end it starts again. A stall delays the frames, and loses none.
  await page.evaluate(`clock.limit = clock.now = ${-REFRESH_MS}`);
  await page.keyboard.press("Space");
  assertPlayed(await run(page, 40), frames.slice(0, 1));
  await page.evaluate(`clock.limit = clock.now = ${600 - REFRESH_MS}`);
  assertPlayed(await run(page, TO_THE_END), frames.slice(1), 500);
}

async function checkRates(page: Page): Promise<void> {
  const slides = await remuxed("hevc/open-gop.mp4", { stretch: 25 });
  const frames = await framesOf(slides);
  assert.equal(frames[1].time, 2500);
  await drop(page, "slides.mp4", slides);
  assertPlayed(await run(page, 14_020), frames.slice(0, 6));
  assert.deepEqual(await texts(page, "position", "play"), ["0:14.0", "Pause"]);
  await page.keyboard.press("l");
  assertPlayed(await run(page), [{ ...frames[9], time: 14_000 }]);
  assertPlayed(await run(page, 1100), [frames[10]], REFRESH_MS - 10_000);
  await page.keyboard.press("End");
  assert.equal((await run(page)).at(-1)?.digest, frames.at(-1)!.digest);

  // At twice the display's rate, every other frame is left out.
  const fast = await remuxed("hevc/open-gop.mp4", { stretch: 0.1 });
  await drop(page, "fast.mp4", fast);
  assertPlayed(
    await run(page, TO_THE_END),
    (await framesOf(fast)).filter((_, i) => i % 2 === 0 || i === 19),
  );
}

async function checkSeeking(page: Page): Promise<void> {
  // Its timestamps do not start at 0.
  const name = "containers/open-gop.m2t";
  const frames = await framesOf(fixture(name));
  const shows = async (index: number): Promise<void> =>
    assert.equal((await run(page)).at(-1)?.digest, frames[index].digest);
  await drop(page, name, fixture(name));
  await page.keyboard.press("Space");
  assert.deepEqual(await texts(page, "length"), ["0:05.0"]);
  await page.keyboard.press("End");
  await shows(49);
  // These steps go back beyond the frames that the seek has kept.
  for (let index = 48; index > 44; index--) {
    await page.keyboard.press("ArrowLeft");
    await shows(index);
  }
  await page.keyboard.press("Shift+ArrowLeft");
  await shows(0);
  await page.keyboard.press("7");
  await page.keyboard.press(".");
  await shows(36);
  const { width, height } = (await page.locator("#seek").boundingBox())!;
  await page.click("#seek", { position: { x: 0.51 * width, y: height / 2 } });
  await shows(25);
  assert.deepEqual(await texts(page, "number", "time"), ["≈ 26", "2.500 s"]);
  const showsWork = await page.evaluate("restart.click(), !busy.hidden");
  assert.ok(showsWork);
  await shows(0);
}

async function checkFaults(page: Page): Promise<void> {
  const error = async (): Promise<string> =>
    await page.isVisible("#error") ? (await texts(page, "error"))[0] : "";
  const cut = fixture("containers/open-gop.mkv").slice(0, 7000);
  const damaged = fixture("open-gop.264").slice().fill(0xff, 4000, 4200);
  for (
    const [bytes, message] of [[cut, /cut short/], [damaged, /./]] as const
  ) {
    await drop(page, "damaged", bytes);
    assertPlayed(await run(page, TO_THE_END), await framesOf(bytes));
    assert.match(await error(), message);
  }
  await drop(page, "old.mp4", fixture("containers/mpeg4.mp4"));
  assert.match(await error(), /MPEG-4/);
  assert.ok(await page.isDisabled("#play"));
  await drop(page, "notes.txt", new TextEncoder().encode("<b>not video</b>"));
  assert.match(await error(), /^(?!.*MPEG-4 Part)./);
}

async function checkShape(page: Page): Promise<void> {
  await page.setViewportSize({ width: 320, height: 568 });
  const corners: unknown[] = [];
  // A quarter turn takes the bottom left corner to the top left.
  for (
    const [rotation, size, y] of [[0, "192 × 54", 53], [
      90,
      "54 × 192",
      0,
    ]] as const
  ) {
    const bytes = await remuxed("containers/wide-pixels.mp4", { rotation });
    await page.setInputFiles("#file", {
      name: "A clip from a phone, with a long name.mp4",
      mimeType: "video/mp4",
      buffer: Buffer.from(bytes),
    });
    await settle(page);
    assert.deepEqual(await texts(page, "size"), [size]);
    corners.push(
      await page.evaluate(
        `picture.getContext("2d").getImageData(0, ${y}, 1, 1).data.join()`,
      ),
    );
  }
  assert.equal(corners[0], corners[1]);
  const box = async (id: string) => (await page.locator(id).boundingBox())!;
  const picture = await box("#picture"), button = await box("#forward");
  assert.ok(picture.height > picture.width);
  assert.ok(button.x + button.width <= 320 && button.y + button.height <= 568);
  assert.equal(await page.evaluate("document.body.scrollWidth"), 320);
  await page.setViewportSize(WINDOW);
}

async function checkDemo(page: Page, screenshot?: string): Promise<void> {
  await page.click("#demo");
  await run(page, screenshot ? 3500 : 100);
  assert.deepEqual(await texts(page, "size"), ["1280 × 720"]);
  if (!screenshot) await drop(page, "small.ogv", fixture("theora/422.ogv"));
  await page.click("#measure");
  await settle(page);
  assert.match((await texts(page, "pace"))[0], /^[1-9]\d* frames .* flat out$/);
  if (!screenshot) return;
  await page.mouse.click(0, 0);
  await page.screenshot({ path: screenshot });
}

async function checkPortInUse(port: number): Promise<void> {
  const { code, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "examples/player/serve.ts", String(port)],
    cwd: ROOT,
  }).output();
  assert.equal(code, 1);
  assert.match(new TextDecoder().decode(stderr), /^Cannot .* in use\n.*\n$/);
}

const server = servePlayer(0);
const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: WINDOW });
  page.setDefaultTimeout(120_000);
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => {
    if (message.type() === "error") faults.push(message.text());
  });
  await page.addInitScript(INSTRUMENTS);
  await page.goto(`http://127.0.0.1:${server.addr.port}/`);
  await checkCodecs(page);
  await checkResuming(page);
  await checkRates(page);
  await checkSeeking(page);
  await checkFaults(page);
  await checkShape(page);
  await checkDemo(page, Deno.args[0]);
  await checkPortInUse(server.addr.port);
  assert.deepEqual(faults, []);
  console.log(`The player works in Chromium ${browser.version()}`);
} finally {
  await browser.close();
  await server.shutdown();
}
