/** Runs `mediamtx` on loopback, with FFmpeg to feed it. @module */
import { FFMPEG, ffmpeg } from "../../harness/ffmpeg.ts";
import { pathOf } from "../../harness/source_files.ts";
import { UdpPair } from "../../../streams/rtsp/udp.ts";
import { selfSigned } from "./certificate.ts";
import { SECRET } from "./test_support.ts";

/** What is published again and again: it has one IDR picture, and B pictures. */
export const CLIP_PATH: string = pathOf(
  "fixtures/cabac-pyramid-weights-matrices.264",
);
/** The clips of other codecs, by their paths on the server. */
export const OTHER_CLIPS: Readonly<Record<string, string>> = {
  h265: pathOf("fixtures/transport/hevc.mp4"),
  vp8: pathOf("fixtures/transport/vp8.ivf"),
  vp9: pathOf("fixtures/transport/vp9.ivf"),
};
const HOST = "127.0.0.1";

/** A server with the paths `open`, and `locked` for `admin` with `SECRET`. */
export class Peer {
  readonly tls: { key: string; cert: string } = selfSigned();
  /** All that the programs have printed. */
  log = "";
  readonly #folder = Deno.makeTempDirSync();
  readonly #method: "basic" | "digest";
  #ports: number[] = [];
  #children: { child: Deno.ChildProcess; ended: Promise<unknown> }[] = [];
  #onLog = (): void => {};

  constructor(method: "basic" | "digest") {
    this.#method = method;
  }

  /** The URL of a path. `login` ends in `@`. */
  url(path: string, login = "", scheme: "rtsp" | "rtsps" = "rtsp"): string {
    const port = this.#ports[scheme === "rtsp" ? 0 : 1];
    return `${scheme}://${login}${HOST}:${port}/${path}`;
  }

  /** Starts the server, on the same TCP ports as before, and publishes to it. */
  async start(): Promise<void> {
    const again = this.#ports.length > 0;
    // Another program may take a free port before the server binds it.
    for (let tries = 1;; tries++) {
      if (!again) this.#ports = [freePort(), freePort()];
      const config = await this.#configure();
      if (await this.#launch("mediamtx", [config], /RTSPS\] listener/)) break;
      if (tries === 5) throw new Error("mediamtx does not start");
    }
    // Another version may have a protocol that is not switched off here.
    if (/listener opened on (?!127\.0\.0\.1:)/.test(this.log)) {
      throw new Error("mediamtx listens beyond loopback");
    }
    const clip = `${this.#folder}/clip.mp4`;
    ffmpeg("-r", "25", "-i", CLIP_PATH, "-c", "copy", clip);
    for (const path of ["open", "locked"]) await this.publish(path, clip);
  }

  /** Sends a file to a path again and again. */
  async publish(path: string, clip: string): Promise<void> {
    const [program, ...quiet] = FFMPEG;
    const args = [
      ...[...quiet, "-re", "-stream_loop", "-1", "-i", clip, "-c", "copy"],
      // FFmpeg calls its payload format of VP9 experimental.
      ...["-strict", "experimental"],
      ...["-f", "rtsp", "-rtsp_transport", "tcp", this.url(path)],
    ];
    if (!await this.#launch(program, args, /is publishing to path/)) {
      throw new Error("FFmpeg does not publish");
    }
  }

  /** Kills the server, as a power cut would, and FFmpeg. */
  async stop(): Promise<void> {
    const children = this.#children.splice(0);
    for (const { child } of children) {
      try {
        child.kill("SIGKILL");
      } catch {
        // It has ended by itself.
      }
    }
    await Promise.all(children.map(({ ended }) => ended));
  }

  /** Stops for good. */
  async dispose(): Promise<void> {
    await this.stop();
    await Deno.remove(this.#folder, { recursive: true });
  }

  /** Starts a program, and says whether `ready` is logged before it ends. */
  #launch(program: string, args: string[], ready: RegExp): Promise<boolean> {
    const from = this.log.length;
    const child = new Deno.Command(program, {
      args,
      cwd: this.#folder,
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    const logs = [child.stdout, child.stderr].map(async (output) => {
      for await (const text of output.pipeThrough(new TextDecoderStream())) {
        this.log += text;
        this.#onLog();
      }
    });
    const ended = Promise.all([child.status, ...logs]);
    this.#children.push({ child, ended });
    return new Promise((resolve) => {
      this.#onLog = () => ready.test(this.log.slice(from)) && resolve(true);
      ended.then(() => resolve(false));
    });
  }

  async #configure(): Promise<string> {
    const off = "api metrics pprof playback rtmp hls webrtc srt".split(" ");
    const config = {
      ...Object.fromEntries(off.map((name) => [name, false])),
      rtspTransports: ["tcp", "udp"],
      rtspEncryption: "optional",
      rtspAddress: `${HOST}:${this.#ports[0]}`,
      rtspsAddress: `${HOST}:${this.#ports[1]}`,
      ...await udpAddresses("rtpAddress", "rtcpAddress"),
      ...await udpAddresses("srtpAddress", "srtcpAddress"),
      rtspServerKey: "key.pem",
      rtspServerCert: "cert.pem",
      rtspAuthMethods: [this.#method],
      authInternalUsers: [{
        user: "any",
        permissions: [{ action: "publish" }, { action: "read", path: "open" }],
      }, { user: "admin", pass: SECRET, permissions: [{ action: "read" }] }],
      paths: { all_others: {} },
    };
    await Deno.writeTextFile(`${this.#folder}/key.pem`, this.tls.key);
    await Deno.writeTextFile(`${this.#folder}/cert.pem`, this.tls.cert);
    // JSON is YAML.
    await Deno.writeTextFile(`${this.#folder}/c.yml`, JSON.stringify(config));
    return "c.yml";
  }
}

/** The settings for a free pair of UDP ports. */
async function udpAddresses(
  rtp: string,
  rtcp: string,
): Promise<Record<string, string>> {
  const udp = await UdpPair.open({ local: HOST, remote: HOST }, () => {});
  udp.close();
  return { [rtp]: `${HOST}:${udp.port}`, [rtcp]: `${HOST}:${udp.port + 1}` };
}

/**
 * A free port below those that systems hand out to connections, so that none
 * takes it while the server is down.
 */
function freePort(): number {
  for (;;) {
    const port = 20_000 + Math.floor(Math.random() * 12_000);
    try {
      Deno.listen({ hostname: HOST, port }).close();
      return port;
    } catch (error) {
      if (!(error instanceof Deno.errors.AddrInUse)) throw error;
    }
  }
}
