/**
 * Checks the RTSP client against a real server: `deno task verify mediamtx`. It needs
 * `mediamtx` and `ffmpeg` on the PATH. Frames must be those of the clip's file.
 *
 * @module
 */
import assert from "node:assert/strict";
import { readFrames } from "../../../streams/image/mod.ts";
import { RtpDecodeStream } from "../../../streams/rtp/mod.ts";
import { type RtspOptions, RtspStream } from "../../../streams/rtsp/mod.ts";
import { pixelsOf } from "../../../streams/test_support.ts";
import { runScript } from "../../harness/programs.ts";
import { CLIP_PATH, OTHER_CLIPS, Peer } from "./peer.ts";
import { failureOf, PATIENT, SECRET } from "./test_support.ts";

const LOGIN = `admin:${SECRET}@`;
/** Only a hang takes this long. */
const DEADLINE = 240_000;

function framesOf(path: string): Promise<string[]> {
  return Array.fromAsync(readFrames(Deno.readFileSync(path)), pixelsOf);
}

const CLIP = await framesOf(CLIP_PATH);

/** Reads until the whole clip has come in one run, wherever it was joined. */
async function seeClip(
  frames: AsyncIterator<string>,
  expected: string[] = CLIP,
): Promise<void> {
  const seen: string[] = [];
  while (!seen.join().includes(expected.join())) {
    assert.ok(seen.length < 20 * expected.length, "The frames are wrong");
    seen.push((await frames.next()).value);
  }
}

async function* watch(
  url: string,
  options: RtspOptions,
): AsyncGenerator<string> {
  const camera = new RtspStream(url, { ...PATIENT, ...options });
  for await (const frame of camera.pipeThrough(new RtpDecodeStream())) {
    yield pixelsOf(frame);
  }
}

async function plays(
  url: string,
  options: RtspOptions = {},
  expected?: string[],
): Promise<void> {
  const frames = watch(url, options);
  await seeClip(frames, expected).finally(() => frames.return(undefined));
}

async function survivesRestart(peer: Peer): Promise<void> {
  const viewers = (["tcp", "udp"] as const).map((transport) => {
    const refused = Promise.withResolvers<void>();
    let sessions = 0;
    const frames = watch(peer.url("locked", LOGIN), {
      transport,
      reconnect: true,
      onEvent(event): void {
        if (event.type === "connected") sessions++;
        if (event.type !== "reconnecting") return;
        if (/refused the conn/.test(event.error.message)) refused.resolve();
      },
    });
    return { frames, refused, sessions: () => sessions };
  });
  await Promise.all(viewers.map(({ frames }) => seeClip(frames)));
  const recovered = viewers.map(async ({ frames, sessions }) => {
    // This also uses up the frames of the first session.
    while (sessions() < 2) assert.ok(!(await frames.next()).done);
    await seeClip(frames);
    await frames.return(undefined);
  });
  const restart = async (): Promise<void> => {
    await peer.stop();
    await Promise.all(viewers.map(({ refused }) => refused.promise));
    await peer.start();
  };
  await Promise.all([restart(), ...recovered]);
}

async function check(name: string, test: () => Promise<void>): Promise<void> {
  const start = performance.now();
  await test().catch((cause) => Promise.reject(new Error(name, { cause })));
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(`pass ${name} (${seconds} s)`);
}

async function checkLogins(peer: Peer, method: string): Promise<void> {
  const url = peer.url("locked", LOGIN);
  await Promise.all([
    check(`${method}, TCP`, () => plays(url)),
    check(`${method}, UDP`, () => plays(url, { transport: "udp" })),
    check(
      `${method}, rtsps`,
      () => plays(peer.url("locked", LOGIN, "rtsps"), { ca: peer.tls.cert }),
    ),
    check(`${method}, wrong password`, async () => {
      const wrong = peer.url("locked", `admin:${SECRET}x@`);
      assert.match(await failureOf(wrong), /rejected the user name or pass/);
    }),
  ]);
}

async function checkCodec(
  peer: Peer,
  path: string,
  clip: string,
): Promise<void> {
  await peer.publish(path, clip);
  const url = peer.url(path, LOGIN);
  const expected = await framesOf(clip);
  for (const transport of ["tcp", "udp"] as const) {
    await check(
      `${path}, ${transport}`,
      () => plays(url, { transport }, expected),
    );
  }
  await check(`${path}, framepipe thumbnail and probe`, async () => {
    const live = await shoot(url, "--timeout=120", "--strict");
    assert.equal(live.code, 0, live.err);
    const keys = await Promise.all(
      ["0", "0.32", "0.64"].map((time) => shoot(clip, "--at", time)),
    );
    assert.ok(keys.some(({ out }) => out === live.out), "It is no key frame");
    const { out, err } = await runScript("cli/main.ts", "probe", url, "--json");
    assert.match(out, /"width": 96/, err);
  });
}

function shoot(
  input: string,
  ...flags: string[]
): ReturnType<typeof runScript> {
  return runScript("cli/main.ts", "thumbnail", input, "-o", "-", ...flags);
}

async function checkAll(basic: Peer, digest: Peer): Promise<void> {
  await basic.start();
  await digest.start();
  const open = basic.url("open");
  await Promise.all([
    check("no password, TCP", () => plays(open)),
    check("no password, UDP", () => plays(open, { transport: "udp" })),
    checkLogins(basic, "Basic"),
    checkLogins(digest, "Digest"),
  ]);
  await check("framepipe thumbnail", async () => {
    // The first whole picture of a stream that is joined anywhere is its IDR.
    const [live, file] = await Promise.all([
      shoot(digest.url("locked", LOGIN), "--timeout=120", "--strict"),
      shoot(CLIP_PATH),
    ]);
    assert.equal(live.code, 0, live.err);
    assert.ok(live.out === file.out, "The picture is not the key frame");
  });
  for (const [path, clip] of Object.entries(OTHER_CLIPS)) {
    await checkCodec(basic, path, clip);
  }
  await basic.stop();
  await check("stop and restart, TCP and UDP", () => survivesRestart(digest));
}

const peers = [new Peer("basic"), new Peer("digest")] as const;
let status = 0;
try {
  await Promise.race([
    checkAll(...peers),
    new Promise((_, reject) =>
      setTimeout(() => reject(new Error("A check hangs")), DEADLINE)
    ),
  ]);
} catch (error) {
  console.error(...peers.map(({ log }) => log), error);
  status = 1;
}
await Promise.all(peers.map((peer) => peer.dispose()));
Deno.exit(status);
