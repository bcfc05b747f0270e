import type { TrackInfo } from "../../core/process/stream_info.ts";
import {
  type AudioTrack,
  configOfTrack,
  infoOfTrack,
  preferredAudio,
} from "../../core/rtp/audio.ts";
import type { RtpSession } from "../../core/rtp/session.ts";
import { PAYLOAD_FORMATS, preferredTrack } from "../../core/rtp/formats.ts";
import { isRtcp, uint16 } from "../../core/rtp/packet.ts";
import { type RtpReceiver, SESSIONS } from "../rtp/receiver.ts";
import { audioTracksOf, parseSdp } from "../rtp/sdp.ts";
import { Connection } from "./connection.ts";
import { failure, statusFailure } from "./errors.ts";
import type { RtspOptions } from "./options.ts";
import { UdpPair } from "./udp.ts";
import { baseOf, controlUrl, redirect, type Target } from "./url.ts";
import { headerOf, type Message } from "./wire.ts";

const DEFAULT_TIMEOUT = 10_000;
/**
 * A time-out is so many ticks of a timer. Ticks do not pile up while the
 * program is busy, so its own pause is not taken for the camera's silence.
 */
const TICKS = 10;
const TEARDOWN_WAIT = 1000;
const MAX_REDIRECTS = 5;
/** In seconds (RFC 2326, 12.37). A longer one is not relied on. */
const SESSION_TIMEOUT = 60;
const UNSUPPORTED_TRANSPORT = 461;
const GOODBYE = 203;
/** A range with an end, which a live stream lacks (RFC 2326, C.1.5). */
const FINITE_RANGE =
  /^a=range: ?(npt|clock|smpte[\w-]*) ?= ?[\d.:TZ]* ?- ?[0.:]*[1-9]/im;

/** Servers that by default report when packets reached them, and not when they were made. */
const RELAYS = /gortsplib|mediamtx/i;
/** The offer to answer a picture loss indication (RFC 4585, 4.2). */
const PICTURE_LOSS = /^a=rtcp-fb: ?(\d+|\*) nack pli/im;
/** Milliseconds between two requests for a key frame, which takes long to send. */
const REQUEST_INTERVAL = 1000;

/** How the RTP and RTCP of one track come: by UDP, or on interleaved channels. */
interface Route {
  udp?: UdpPair;
  channels: readonly number[];
  readonly receive: (packet: Uint8Array) => void;
}

/** One try at playing: from the connection to the loss of the video. */
export class RtspSession {
  /** Whether the stream has an end, so that a new session would repeat it. */
  recording = false;
  /** Why sound that was asked for does not come. */
  warning: string | undefined;
  readonly #options: RtspOptions<boolean>;
  readonly #rtp: RtpSession;
  readonly #receiver: RtpReceiver;
  readonly #onPacket: () => void;
  #connection!: Connection;
  readonly #video: Route = {
    channels: [],
    receive: (packet) => this.#receive(packet),
  };
  readonly #audio: Route = {
    channels: [],
    receive: (packet) => {
      if (!this.#ended) this.#rtp.pushAudio(packet);
      this.#onPacket();
    },
  };
  readonly #tracks: TrackInfo[] = [];
  /** Whether it is an MPEG stream, which tells its own sound. */
  #isMuxed = false;
  #id: string | undefined;
  /** The URL of PLAY, keep-alives and TEARDOWN, once SETUP has succeeded. */
  #url: string | undefined;
  #offersGetParameter = false;
  /** Whether the last keep-alive was a GET_PARAMETER that has had no reply. */
  #unanswered = false;
  #keepAliveTimer: ReturnType<typeof setInterval> | undefined;
  #awaited = "";
  #idleTicks = 0;
  readonly #packetsBefore: number;
  readonly #unitsBefore: number;
  #units: number;
  #takesRequests = false;
  /** The count of lost packets at the last request, and the time of that. */
  #request: { readonly lost: number; readonly time: number };
  #goodbye = false;
  #ended = false;
  #end!: (error?: unknown) => void;
  /** Fulfilled by `stop` or the end of a recording, rejected by a failure. */
  readonly #outcome = new Promise<void>((resolve, reject) => {
    this.#end = (error) => {
      this.#ended = true;
      if (error) reject(error);
      else resolve();
    };
  });

  /** `onPacket` is called after each push to `receiver`. */
  constructor(
    options: RtspOptions<boolean>,
    receiver: RtpReceiver,
    onPacket: () => void,
  ) {
    this.#options = options;
    this.#receiver = receiver;
    this.#onPacket = onPacket;
    this.#rtp = SESSIONS.get(receiver)!;
    this.#packetsBefore = receiver.stats.packets;
    this.#units = this.#unitsBefore = this.#rtp.assembled;
    this.#request = { lost: receiver.stats.lost, time: -Infinity };
  }

  /** Whether any video has come. */
  get played(): boolean {
    return this.#rtp.assembled > this.#unitsBefore;
  }

  /** The video that is played and the sound that is offered, asked for or not, once known. */
  get tracks(): TrackInfo[] | undefined {
    if (!this.#isMuxed || this.#tracks[1]) return this.#tracks;
    return this.played ? this.#tracks.concat(this.#rtp.sound ?? []) : undefined;
  }

  /** Plays to the end. When it settles, all timers and sockets are closed. */
  async run(
    target: Target,
    onPlay: (transport: "tcp" | "udp") => void,
  ): Promise<void> {
    const { timeout = DEFAULT_TIMEOUT } = this.#options;
    this.#connect(target);
    const watchdog = setInterval(
      () => this.#tick(timeout),
      Math.min(timeout / TICKS, 2 ** 31 - 1),
    );
    const starting = this.#start()
      .then(() => this.#ended || onPlay(this.#video.udp ? "udp" : "tcp"))
      .catch(this.#end);
    try {
      await this.#outcome;
    } finally {
      clearInterval(watchdog);
      clearInterval(this.#keepAliveTimer);
      await this.#tearDown();
      await starting;
      this.#video.udp?.close();
      this.#audio.udp?.close();
    }
  }

  /** Makes `run` end. */
  stop(): void {
    this.#end();
  }

  #connect(target: Target): void {
    this.#connection?.close();
    this.#connection = new Connection(target, this.#options, {
      packet: (channel, packet) => {
        [this.#video, this.#audio].find(({ channels }) =>
          channels.includes(channel)
        )?.receive(packet);
      },
      lost: (error) => {
        if (this.#goodbye) this.#end();
        // During the start a request fails, after any reply that came first.
        else if (!this.#awaited) this.#end(error);
      },
    });
  }

  async #start(): Promise<void> {
    const description = await this.#describe();
    const { control, tracks: all } = parseSdp(description.body);
    const text = new TextDecoder().decode(description.body);
    this.recording = FINITE_RANGE.test(text);
    this.#takesRequests = PICTURE_LOSS.test(text);
    // This refuses a codec by name, before the camera is asked to send it.
    const track = preferredTrack(all);
    const base = baseOf(
      this.#connection.target,
      headerOf(description, "content-base") ??
        headerOf(description, "content-location"),
    );
    const url = controlUrl(base, control);
    // As in live555 and FFmpeg, an absolute URL of the session is the base.
    const trackBase = control?.includes("://") ? url : base;
    const reply = this.#check(
      "SETUP",
      await this.#setUp(
        this.#video,
        controlUrl(trackBase, track.control),
        this.#options.transport,
      ),
    );
    const session = headerOf(reply, "session");
    this.#id = session?.split(";")[0].trim();
    this.#url = url;
    this.#useTransport(this.#video, reply);
    this.#receiver.restart({
      tracks: all.filter((other) => other.control === track.control),
      reorderWindow: this.#video.udp ? undefined : 0,
    });
    const { codec } = PAYLOAD_FORMATS.get(track.codec)!;
    this.#isMuxed = !codec;
    this.#tracks.push({
      type: "video",
      codec: codec ?? track.codec,
      width: track.width,
      height: track.height,
    });
    const offered = audioTracksOf(description.body);
    const sound = preferredAudio(offered);
    if (sound) this.#tracks.push(infoOfTrack(sound));
    if (sound && this.#options.audio) {
      await this.#setUpAudio(sound, controlUrl(trackBase, sound.control));
    }

    // RTP-Info is wrong too often to time the video: the first packet is the start.
    const play = await this.#ask("PLAY", url, { "Range": "npt=0.000-" });
    this.#check("PLAY", play);
    if (this.#rtp.audio) {
      const [video, audio] = [track, sound!].map(({ control }) =>
        rtpTimeOf(play, control)
      );
      if (!Number.isNaN(video + audio)) {
        this.#rtp.audio.timing.start = { video, audio };
      }
      this.#rtp.audio.timing.isRelayed = RELAYS.test(
        headerOf(play, "server") ?? "",
      );
    }
    this.#awaited = "";
    if (this.#ended) return;
    const seconds = Number(/timeout *= *(\d+)/i.exec(session ?? "")?.[1]);
    // A third leaves time for OPTIONS after a GET_PARAMETER that is ignored.
    this.#keepAliveTimer = setInterval(
      () => this.#keepAlive(),
      1000 * Math.min(seconds || Infinity, SESSION_TIMEOUT) / 3,
    );
    this.#connection.throwIfLost();
  }

  async #describe(): Promise<Message> {
    for (let redirects = 0;; redirects++) {
      const { target } = this.#connection;
      let method = "OPTIONS";
      let reply = await this.#ask(method, target.url);
      const offered = reply.headers.get("public")?.join() ?? "";
      this.#offersGetParameter = offered.includes("GET_PARAMETER");
      // Other failures of OPTIONS say nothing about the stream.
      if (!locationOf(reply) && reply.status !== 401) {
        method = "DESCRIBE";
        reply = await this.#ask(method, target.url, {
          "Accept": "application/sdp",
        });
      }
      const location = locationOf(reply);
      if (!location) return this.#check(method, reply);
      const next = redirect(target, location);
      if (!next || target.secure && !next.secure) {
        const scheme = target.secure ? "rtsps" : "RTSP";
        throw failure(target.subject, `redirects to what is no ${scheme} URL`);
      }
      if (redirects === MAX_REDIRECTS) {
        throw failure(target.subject, "redirects too often");
      }
      if (!this.#ended) this.#connect(next);
    }
  }

  /** A camera that refuses its sound still gives its video. */
  async #setUpAudio(track: AudioTrack, url: string): Promise<void> {
    if (!configOfTrack(track)) {
      const { codec } = infoOfTrack(track);
      this.warning =
        `The sound is left out, as it is ${codec}: set the camera to AAC, G.711 or Opus`;
      return;
    }
    const reply = await this.#setUp(
      this.#audio,
      url,
      this.#video.udp ? "udp" : "tcp",
    );
    if (reply.status >= 300) {
      this.warning =
        `The sound is left out, as the camera refuses it (status ${reply.status} to SETUP)`;
      return;
    }
    this.#useTransport(this.#audio, reply);
    this.#rtp.listenTo(track);
  }

  /** The channels to ask for: the first pair that the video does not have. */
  get #freeChannels(): number[] {
    const first = Math.max(-1, ...this.#video.channels) + 2 & 0xfe;
    return [first, first + 1];
  }

  async #setUp(
    route: Route,
    url: string,
    wanted?: "tcp" | "udp",
  ): Promise<Message> {
    const transport = this.#connection.target.secure ? "tcp" : wanted;
    if (transport !== "udp") {
      const reply = await this.#ask("SETUP", url, {
        "Transport": `RTP/AVP/TCP;unicast;interleaved=${
          this.#freeChannels.join("-")
        }`,
      });
      if (transport || reply.status !== UNSUPPORTED_TRANSPORT) return reply;
    }
    const { port } = route.udp = await UdpPair.open(
      this.#connection.addresses,
      route.receive,
    );
    return await this.#ask("SETUP", url, {
      "Transport": `RTP/AVP;unicast;client_port=${port}-${port + 1}`,
    });
  }

  /** Goes by the reply, which need not be what was asked for (RFC 2326, 12.39). */
  #useTransport(route: Route, reply: Message): void {
    const header = headerOf(reply, "transport") ?? "";
    if (/\/SAVP/i.test(header)) {
      throw failure(this.#connection.target.subject, "sends only SRTP");
    }
    const pairOf = (name: string): number[] | undefined => {
      const match = new RegExp(`${name} *= *(\\d+)(?: *- *(\\d+))?`, "i")
        .exec(header);
      return match ? [+match[1], +(match[2] ?? +match[1] + 1)] : undefined;
    };
    const channels = pairOf("interleaved");
    if (route.udp && !channels) {
      const source = /source *= *([^\s;]+)/i.exec(header)?.[1];
      return route.udp.aim(pairOf("server_port") ?? [], source);
    }
    route.udp?.close();
    route.udp = undefined;
    route.channels = channels ?? this.#freeChannels;
  }

  /** A step of the start, which has the whole time-out for its reply. */
  async #ask(
    method: string,
    url: string,
    headers: Record<string, string> = {},
  ): Promise<Message> {
    if (this.#ended) throw failure("The session", "has ended");
    this.#awaited = method;
    this.#idleTicks = 0;
    const reply = await this.#connection.request(method, url, {
      "Session": this.#id,
      ...headers,
    });
    this.#idleTicks = 0;
    return reply;
  }

  #check(method: string, reply: Message): Message {
    if (reply.status < 300) return reply;
    const { subject, login } = this.#connection.target;
    if (reply.status === 401 && !this.#connection.authenticates) {
      const what = login
        ? "asks for a login of a kind that is neither Basic nor Digest"
        : "needs a user name and a password";
      throw failure(subject, what, "NotAllowedError");
    }
    throw statusFailure(subject, method, reply.status);
  }

  #receive(packet: Uint8Array): void {
    if (this.#ended) return;
    this.#goodbye ||= this.recording && saysGoodbye(packet);
    this.#receiver.push(packet);
    if (this.#takesRequests) this.#requestKeyFrame();
    this.#onPacket();
  }

  /** After a loss, asks for a key frame rather than wait for the next. */
  #requestKeyFrame(): void {
    const { lost } = this.#receiver.stats;
    if (lost === this.#request.lost) return;
    const time = performance.now();
    if (time - this.#request.time < REQUEST_INTERVAL) return;
    this.#request = { lost, time };
    const packet = this.#receiver.keyFrameRequest()!;
    const { udp, channels } = this.#video;
    if (udp) udp.sendRtcp(packet);
    else this.#connection.sendPacket(channels[1], packet);
  }

  /** Life is judged by the video. Some cameras never answer a keep-alive. */
  #tick(timeout: number): void {
    const before = this.#units;
    this.#units = this.#rtp.assembled;
    if (this.#units > before) return void (this.#idleTicks = 0);
    if (++this.#idleTicks < TICKS && !this.#goodbye) return;
    if (this.recording && this.played) return this.#end();
    const { connected, target } = this.#connection;
    const heard = this.#receiver.stats.packets > this.#packetsBefore;
    const missing = this.#awaited
      ? connected ? `did not answer ${this.#awaited}` : "did not answer"
      : heard && !this.played
      ? "sent packets that made no picture"
      : "sent no video";
    const hint = this.#video.udp && !this.#awaited && !heard
      ? ": a firewall may block UDP, so try TCP"
      : "";
    const what = `${missing} for ${timeout / 1000} s${hint}`;
    this.#end(failure(target.subject, what, "TimeoutError"));
  }

  #keepAlive(): void {
    this.#video.udp?.report();
    this.#audio.udp?.report();
    // Some cameras offer GET_PARAMETER and then fail it, or never answer.
    const asks = this.#offersGetParameter && !this.#unanswered;
    this.#unanswered = asks;
    const method = asks ? "GET_PARAMETER" : "OPTIONS";
    this.#connection.request(method, this.#url!, { "Session": this.#id }).then(
      ({ status }) => {
        this.#unanswered = false;
        if (asks && status >= 300) this.#offersGetParameter = false;
      },
      // The loss of the connection is reported by itself.
      () => {},
    );
  }

  /** Without TEARDOWN, old servers go on sending, even into a new connection. */
  async #tearDown(): Promise<void> {
    const connection = this.#connection;
    if (this.#url !== undefined) {
      const timer = setTimeout(() => connection.close(), TEARDOWN_WAIT);
      await connection.request("TEARDOWN", this.#url, { "Session": this.#id })
        .catch(() => {});
      clearTimeout(timer);
    }
    connection.close();
  }
}

/** The `rtptime` that RTP-Info has for a track (RFC 2326, 12.33), or NaN. */
function rtpTimeOf(play: Message, control = ""): number {
  const entry = headerOf(play, "rtp-info")?.split(",").find((entry) =>
    entry.split(";")[0].trim().endsWith(control)
  );
  return Number(/rtptime *= *(-?\d+)/i.exec(entry ?? "")?.[1]);
}

function locationOf(reply: Message): string | undefined {
  const redirects = reply.status >= 300 && reply.status < 400;
  return redirects ? headerOf(reply, "location") : undefined;
}

/** Whether a packet is RTCP with a BYE in it (RFC 3550, 6.6). */
function saysGoodbye(packet: Uint8Array): boolean {
  if (!isRtcp(packet)) return false;
  for (let at = 0; at + 4 <= packet.length;) {
    if (packet[at + 1] === GOODBYE) return true;
    at += 4 + 4 * uint16(packet, at + 2);
  }
  return false;
}
