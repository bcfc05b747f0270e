/**
 * What the tests of RTSP share.
 *
 * @module
 */
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { inspect } from "node:util";
import fixtures from "../../../fixtures/fixtures.json" with { type: "json" };
import { RtpDecodeStream } from "../../../streams/rtp/mod.ts";
import { type RtspOptions, RtspStream } from "../../../streams/rtsp/mod.ts";
import { samplesOf } from "../../harness/bytes.ts";
import { CLIP, MockCamera, type Quirks } from "./mock_camera.ts";

/** Options under which a loaded machine does not time out. */
export const PATIENT: RtspOptions = { timeout: 120_000, reconnect: false };
/** A password that shows if it leaks. */
export const SECRET = "s3cr3t";
/** The MD5 of the frames of the mock camera's clip. */
export const CLIP_MD5: string = fixtures.find(({ file }) =>
  file === "baseline-slices-crop.264"
)!.md5!;

/** A camera that wants Digest, from `admin` with `SECRET`. */
export function locked(quirks: Quirks = {}): Quirks {
  const challenges = ['Digest realm="cam", nonce="n1"'];
  return { challenges, login: ["admin", SECRET], ...quirks };
}

/** Runs `use` with a camera, and then stops that. */
export async function withCamera<T>(
  quirks: Quirks,
  use: (camera: MockCamera) => Promise<T>,
): Promise<T> {
  const camera = await MockCamera.start(quirks);
  try {
    return await use(camera);
  } finally {
    await camera.close();
  }
}

/** Checks that the clip comes bit-exact, and that the client then hangs up. */
export async function assertPlays(
  camera: MockCamera,
  url: string = camera.url(),
  options: RtspOptions = {},
): Promise<void> {
  const reader = new RtspStream(url, { ...PATIENT, ...options }).getReader();
  const units = [];
  while (units.length < CLIP.length) units.push((await reader.read()).value!);
  await reader.cancel();
  const hash = createHash("md5");
  const frames = ReadableStream.from(units).pipeThrough(new RtpDecodeStream());
  for await (const frame of frames) {
    const pixels = samplesOf(frame);
    hash.update(pixels);
  }
  assert.equal(hash.digest("hex"), CLIP_MD5);
  await camera.until(() => camera.sockets.size === 0);
}

/** The name and message of the error that ends a stream, which has no password. */
export async function failureOf(
  url: string,
  options: RtspOptions = {},
): Promise<string> {
  try {
    await new RtspStream(url, { ...PATIENT, ...options })
      .pipeTo(new WritableStream());
  } catch (error) {
    const shown = inspect(error, { showHidden: true, depth: 9 });
    assert.ok(!shown.includes(SECRET), shown);
    assert.equal((error as Error).cause, undefined);
    return `${(error as Error).name}: ${(error as Error).message}`;
  }
  assert.fail("The stream ended without an error");
}
