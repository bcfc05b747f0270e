/**
 * `deno task verify player [SCREENSHOT.png]`: uses the page of examples/player in
 * Chromium, which is found through `$CHROMIUM` or on the PATH. Nothing here
 * depends on how fast the machine is.
 *
 * @module
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import * as bunny from "mediabunny";
import type { Page } from "playwright-core";
import { servePlayer } from "../../../examples/player/serve.ts";
import { readFrames } from "../../../streams/image/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { launchChromium } from "../../harness/chromium.ts";

/** The SHA-256 of each frame as RGBA, decoded here. */
async function digestsOf(bytes: Uint8Array): Promise<string[]> {
  const digests = [];
  for await (const frame of readFrames(bytes)) {
    const rgba = new Uint8Array(frame.allocationSize({ format: "RGBA" }));
    frame.copyTo(rgba, { format: "RGBA" });
    digests.push(createHash("sha256").update(rgba).digest("hex"));
    frame.close();
  }
  return digests;
}

/** Scripts for the page are text, so that this file needs no DOM types. */
async function canvasDigest(page: Page): Promise<string> {
  const bytes = await page.evaluate<number[]>(`(async () => {
    const canvas = document.getElementById("picture");
    const { data } = canvas.getContext("2d")
      .getImageData(0, 0, canvas.width, canvas.height);
    return [...new Uint8Array(await crypto.subtle.digest("SHA-256", data))];
  })()`);
  return Buffer.from(bytes).toString("hex");
}

async function drop(
  page: Page,
  name: string,
  bytes: Uint8Array,
): Promise<void> {
  await page.evaluate(`{
    const dataTransfer = new DataTransfer();
    const bytes = new Uint8Array([${bytes}]);
    dataTransfer.items.add(new File([bytes], ${JSON.stringify(name)}));
    document.body.dispatchEvent(
      new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }),
    );
  }`);
  await until(page, "name", name);
}

function until(page: Page, id: string, text: string | number): Promise<void> {
  const whole = new RegExp(`^${String(text).replace(/\W/g, "\\$&")}$`);
  return page.locator(`#${id}`, { hasText: whole }).waitFor();
}

async function measure(page: Page): Promise<void> {
  await page.click("#measure");
  await page.locator("#pace", { hasText: "flat out" }).waitFor();
}

async function checkPlayingAndStepping(page: Page): Promise<void> {
  const bytes = fixture("containers/open-gop.mp4");
  const digests = await digestsOf(bytes);
  const shows = async (number: number): Promise<void> => {
    await until(page, "number", number);
    assert.equal(await canvasDigest(page), digests[number - 1]);
  };
  await drop(page, `<img src=x onerror="alert(1)"><b>clip</b>.mp4`, bytes);
  assert.equal(await page.locator("#name *").count(), 0);
  await shows(digests.length);
  await until(page, "play", "Play");
  await until(page, "container", "mp4");
  assert.ok(Number(await page.textContent("#speed")) > 0);
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("ArrowLeft");
  await shows(digests.length - 1);
  await page.click("#restart");
  await page.click("#back");
  await shows(1);
  for (let i = 0; i < 3; i++) await page.click("#forward");
  await shows(4);
  await measure(page);
  await page.click("#play");
  await page.locator("#number", { hasNotText: /^4$/ }).waitFor();
}

async function checkHevc(page: Page): Promise<void> {
  const bytes = fixture("hevc/422.265");
  const digests = await digestsOf(bytes);
  await drop(page, "phone.265", bytes);
  await until(page, "number", digests.length);
  await until(page, "play", "Play");
  assert.equal(await canvasDigest(page), digests.at(-1));
}

async function checkRefusals(page: Page): Promise<void> {
  await drop(page, "old.mp4", fixture("containers/mpeg4.mp4"));
  await page.locator("#error", { hasText: "MPEG-4" }).waitFor();
  assert.ok(await page.isDisabled("#play"));
  await drop(page, "notes.txt", new TextEncoder().encode("<b>not video</b>"));
  await page.locator("#error", { hasNotText: "MPEG-4" }).waitFor();
}

/** An MP4 file that asks to be shown with a quarter turn. */
async function turned(bytes: Uint8Array): Promise<Uint8Array> {
  const source = new bunny.BufferSource(bytes);
  const input = new bunny.Input({ source, formats: bunny.ALL_FORMATS });
  const target = new bunny.BufferTarget();
  const format = new bunny.Mp4OutputFormat();
  const output = new bunny.Output({ format, target });
  const options = { input, output, video: { rotate: 90 } } as const;
  await (await bunny.Conversion.init(options)).execute();
  return new Uint8Array(target.buffer!);
}

async function checkShape(page: Page): Promise<void> {
  const wide = fixture("containers/wide-pixels.mp4");
  const corners: unknown[] = [];
  // A quarter turn takes the bottom left corner to the top left.
  for (
    const [name, bytes, size, y] of [
      ["wide.mp4", wide, [192, 54], 53],
      ["turned.mp4", await turned(wide), [54, 192], 0],
    ] as const
  ) {
    const buffer = Buffer.from(bytes);
    await page.setInputFiles("#file", { name, mimeType: "video/mp4", buffer });
    await until(page, "name", name);
    await page.locator("#picture").waitFor();
    assert.ok(await page.isHidden("#error"));
    assert.deepEqual(
      await page.evaluate("[picture.width, picture.height]"),
      size,
    );
    corners.push(
      await page.evaluate(
        `picture.getContext("2d").getImageData(0, ${y}, 1, 1).data.join()`,
      ),
    );
  }
  assert.equal(corners[0], corners[1]);
}

async function checkDemo(page: Page, screenshot?: string): Promise<void> {
  await page.click("#demo");
  await until(page, "size", "1280 × 720");
  if (!screenshot) return;
  await until(page, "number", 150);
  for (let i = 0; i < 45; i++) await page.keyboard.press("ArrowLeft");
  await until(page, "number", 105);
  await measure(page);
  await page.evaluate("document.activeElement.blur()");
  await page.mouse.move(0, 0);
  await page.screenshot({ path: screenshot });
}

const server = await servePlayer(0);
const browser = await launchChromium();
try {
  const page = await browser.newPage({
    viewport: { width: 1000, height: 550 },
  });
  page.setDefaultTimeout(120_000);
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => {
    if (message.type() === "error") faults.push(message.text());
  });
  await page.goto(`http://127.0.0.1:${server.addr.port}/`);
  await checkPlayingAndStepping(page);
  await checkHevc(page);
  await checkRefusals(page);
  await checkShape(page);
  await checkDemo(page, Deno.args[0]);
  assert.deepEqual(faults, []);
  console.log(`The player works in Chromium ${browser.version()}`);
} finally {
  await browser.close();
  await server.shutdown();
}
