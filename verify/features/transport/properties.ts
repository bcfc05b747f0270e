/** No recording, capture, SDP or playlist hangs, or fails with a foreign exception. @module */
import fc from "fast-check";
import { DecodeError, readPackets } from "../../../mod.ts";
import { NetworkError } from "../../../streams/input/sources/http.ts";
import { parseSdp, RtpReceiver } from "../../../streams/rtp/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { ascii, concat } from "../../harness/bytes.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import { damaged } from "../containers/mutations.ts";
import { containerTrials } from "../containers/properties.ts";
import { capture, ipv4, tcp, udp } from "../rtp/capture_writer.ts";
import {
  av1Unit,
  h265Aggregate,
  h265Unit,
  pieces,
  send,
  vp8Frame,
  vp9Frame,
} from "../rtp/payload_senders.ts";
import { plainPayloads, write } from "../rtp/sender.ts";
import { H264, HEVC, watch } from "./test_support.ts";
import {
  dhavFrame,
  PACK,
  programStream,
  streamMap,
  TransportWriter,
} from "./writers.ts";

const BASE64 = HEVC.pictures[0].nals.map((nal) =>
  btoa(String.fromCharCode(...nal))
);
const SDP = `v=0
c=IN IP4 192.0.2.1
m=video 5004 RTP/AVP 96 97 98
a=rtpmap:96 H265/90000
a=fmtp:96 sprop-vps=${BASE64[0]};sprop-sps=${BASE64[1]};sprop-pps=${
  BASE64[2]
};sprop-max-don-diff=2
a=rtpmap:97 H264/90000
a=fmtp:97 sprop-parameter-sets=Z2QACqyyDE0IAAADAAgAAAMBkHiRMkA=,aOvFLIs=
a=rtpmap:98 JPEG/90000
a=x-dimensions:96,64
a=extmap:3 urn:3gpp:video-orientation
`;
const PLAYLISTS = [
  '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=9,CODECS="avc1.64000a",RESOLUTION=96x64\nv.m3u8\n',
  `#EXTM3U
#EXT-X-TARGETDURATION:1
#EXT-X-PLAYLIST-TYPE:VOD
#EXT-X-MEDIA-SEQUENCE:7
#EXT-X-KEY:METHOD=NONE
#EXT-X-MAP:URI="a.ts",BYTERANGE="376@0"
#EXTINF:0.5,
#EXT-X-BYTERANGE:3760@376
a.ts
#EXTINF:0.5,
#EXT-X-BYTERANGE:3760
a.ts
#EXT-X-DISCONTINUITY
#EXTINF:3,
a.ts
#EXT-X-GAP
#EXTINF:1,
b.ts
#EXTINF:1,
a.ts
#EXT-X-ENDLIST
`,
];

const TS = [H264, HEVC].map(({ pictures, streamType }) =>
  new TransportWriter().tables([[0x100, streamType]]).video(pictures).bytes
);
const PS = [H264, HEVC].map(({ pictures, streamType }, i) =>
  concat(PACK, streamMap(streamType), programStream(pictures, i > 0))
);

/** One in each payload format, of which one has its own SDP. */
async function captures(): Promise<Uint8Array[]> {
  const [vp8, vp9, av1] = await Promise.all(
    ["vp8", "vp9", "av1"].map((name) =>
      Array.fromAsync(readPackets(fixture(`transport/${name}.ivf`)))
    ),
  );
  const sessions = [
    send(
      HEVC.pictures,
      ({ nals }, i) =>
        i % 2
          ? [h265Aggregate(nals, 9 * i)]
          : nals.flatMap((nal, j) => h265Unit(nal, 80, 9 * i + j)),
    ),
    send(HEVC.pictures, ({ nals }) => nals.flatMap((nal) => h265Unit(nal, 80))),
    send(H264.pictures, ({ nals }) => plainPayloads(nals, 80)),
    send(vp8, ({ data }, i) => vp8Frame(data, 99, i)),
    send(vp9, ({ data }, i) => vp9Frame(data, 99, i, true)),
    send(av1, ({ data }, i) => av1Unit(data, 99, i % 2 === 0)),
    send(pieces(TS[0], 376), (payload) => [payload]),
    send(pieces(PS[0], 200), (payload) => [payload]),
  ];
  const reply = concat(ascii(`RTSP/1.0 200 OK\r\n\r\n${SDP}`));
  return sessions.map((drafts, i) =>
    capture([
      ...i === 0 ? ipv4(tcp(reply, 0), { protocol: 6 }) : [],
      ...drafts.flatMap((draft) => ipv4(udp(write(draft)))),
    ])
  );
}

/** A property of text, which may be refused in the ways of the library alone. */
function textTrial(
  name: string,
  seeds: readonly string[],
  read: (bytes: Uint8Array) => unknown,
): Trial<Uint8Array> {
  const bytes = seeds.map((text) => new TextEncoder().encode(text));
  const edits = fc.array(
    fc.tuple(fc.nat(), fc.constantFrom(...ascii('\n ,:;="@-.09e#'))),
    { maxLength: 6 },
  );
  const edited = fc.tuple(fc.constantFrom(...bytes), edits).map((
    [seed, edits],
  ) =>
    edits.reduce((text, [at, byte]) => text.with(at % text.length, byte), seed)
  );
  return {
    name,
    claim: `a damaged ${name} is read, or gets an error of the library's`,
    arbitrary: fc.noBias(fc.oneof(damaged(bytes), edited)),
    examples: [],
    async predicate(bytes): Promise<void> {
      try {
        await read(bytes);
      } catch (error) {
        if (!(error instanceof DecodeError || error instanceof NetworkError)) {
          throw error;
        }
      }
    },
    numRuns: 75,
  };
}

/** Its `fetch` opens no socket, and knows one playlist and one segment. */
function playPlaylist(bytes: Uint8Array): Promise<unknown> {
  const fetch = ({ pathname }: URL): Promise<Response> => {
    const body = pathname === "/list"
      ? bytes
      : pathname === "/v.m3u8"
      ? PLAYLISTS[1]
      : TS[0];
    return Promise.resolve(new Response(body as BodyInit));
  };
  const every = bytes.length % 2 ? 2.5 : undefined;
  return watch("https://video.example/list", { fetch, every, timeout: 50 });
}

/** The properties. */
export async function transportTrials(): Promise<Trial<unknown>[]> {
  const files = new Map([
    ["ts", [...TS, fixture("transport/fields.m2t")]],
    ["ps", [...PS, fixture("transport/h264.mpg")]],
    [
      "dhav",
      [H264, HEVC].map(({ pictures }) =>
        concat(...pictures.map((picture) => dhavFrame(picture)))
      ),
    ],
    [
      "raw",
      [H264, HEVC].map(({ pictures }) =>
        concat(...pictures.map(({ data }) => data))
      ),
    ],
    ["capture", await captures()],
  ]);
  return [
    ...containerTrials(files),
    textTrial("sdp", [SDP], (bytes) => {
      const { tracks } = parseSdp(bytes);
      for (const track of tracks) {
        const payload = HEVC.pictures[0].nals[0];
        new RtpReceiver({ tracks }).push(
          write({ payload, timestamp: 0, payloadType: track.payloadType }),
        );
      }
    }),
    textTrial("playlist", PLAYLISTS, playPlaylist),
  ] as Trial<unknown>[];
}
