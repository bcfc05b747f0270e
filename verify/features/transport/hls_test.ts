import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { DecodeStream, probe } from "../../../mod.ts";
import { openVideo } from "../../../streams/image/mod.ts";
import { serveRange } from "../../../streams/input/containers/test_support.ts";
import { collect, fixture } from "../../../streams/test_support.ts";
import { concat } from "../../harness/bytes.ts";
import {
  assertPlays,
  delayed,
  H264,
  HEVC,
  pixels,
  repeated,
  TICKS,
  watch,
} from "./test_support.ts";
import { TransportWriter } from "./writers.ts";

const BASE = "https://video.example/a/";
const LIST = `${BASE}list.m3u8`;
const encode = (text) => new TextEncoder().encode(text);
const playlist = (...lines) =>
  ["#EXTM3U", "#EXT-X-TARGETDURATION:1", ...lines.flat()].join("\r\n");
const END = "#EXT-X-ENDLIST";
const entry = (index) => ["#EXTINF:0.32,", `${index}.ts`];
const entries = (from, to) =>
  Array.from({ length: to - from }, (_, i) => entry(from + i)).flat();

/** The segment of that number, in a stream that repeats the clip without end. */
function segment(index, { pictures, streamType } = H264) {
  const group = pictures.slice(index % 3 * 8, index % 3 * 8 + 8);
  return new TransportWriter().tables([[0x100, streamType]])
    .video(delayed(group, 9e5 + Math.floor(index / 3) * 24 * TICKS)).bytes;
}

/** A `fetch` that opens no socket. A file may be a function, which is asked each time. */
function site(files) {
  const asked = [];
  const fetch = (url, init) => {
    const name = url.href.replace(BASE, "");
    asked.push(name);
    let file = name in files
      ? files[name]
      : /^\d+\.ts$/.test(name) && segment(parseInt(name));
    if (typeof file === "function") file = file();
    if (!file) return Promise.resolve(new Response(null, { status: 404 }));
    return Promise.resolve(
      serveRange(
        new Request(url, init),
        typeof file === "string" ? encode(file) : file,
      ),
    );
  };
  return { options: { fetch }, asked };
}

Deno.test("a playlist plays, and a seek fetches only what it needs", async () => {
  const { options, asked } = site({
    "list.m3u8": playlist(entries(0, 60), END),
  });
  const all = repeated(H264, 20);
  assert.deepEqual(await watch(LIST, options), { frames: all, damage: [] });
  asked.length = 0;
  assert.deepEqual((await watch(LIST, { ...options, at: [0, 15] })).frames, [
    all[0],
    all[375],
  ]);
  assert.ok(asked.length < 10, `${asked}`);
  const info = await probe(LIST, options);
  assert.deepEqual([info.container, info.duration], ["hls", 19.2]);
});

Deno.test("of a master playlist, the best variant within the limits is taken", async () => {
  const variant = (
    uri,
    bits,
    more,
  ) => [`#EXT-X-STREAM-INF:BANDWIDTH=${bits},${more}`, uri];
  const { options } = site({
    "list.m3u8": [
      "#EXTM3U",
      ...variant("sound.m3u8", 9e6, 'CODECS="mp4a.40.2"'),
      ...variant("low.m3u8", 1e5, 'CODECS="avc1.64000a",RESOLUTION=96x64'),
      ...variant("vvc.m3u8", 8e6, 'CODECS="vvc1.1.L51"'),
      ...variant(
        "b/high.m3u8",
        2e5,
        'CODECS="hvc1.1.6.L30,mp4a.40.2",RESOLUTION=1920x1080',
      ),
    ].join("\n"),
    "low.m3u8": playlist(entries(0, 3), END),
    "b/high.m3u8": playlist(entries(0, 3), END),
    ...Object.fromEntries(
      [0, 1, 2].map((i) => [`b/${i}.ts`, segment(i, HEVC)]),
    ),
  });
  await assertPlays(() => LIST, HEVC.frames, options);
  await assertPlays(() => LIST, H264.frames, { ...options, maxWidth: 640 });
});

Deno.test("byte ranges of one file play, of a transport stream and of MP4", async () => {
  const parts = [0, 1, 2].map((i) => segment(i));
  const mp4 = fixture("containers/fragmented.mp4");
  const starts = [...Buffer.from(mp4).toString("latin1").matchAll(/moof|mfra/g)]
    .map(({ index }) => index - 4);
  const { options } = site({
    "list.m3u8": playlist(
      parts.flatMap((
        { length },
        i,
      ) => [
        "#EXTINF:0.32,",
        `#EXT-X-BYTERANGE:${length}${i ? "" : "@0"}`,
        "all.ts",
      ]),
      END,
    ),
    "all.ts": concat(...parts),
    "mp4.m3u8": playlist(
      `#EXT-X-MAP:URI="all.mp4",BYTERANGE="${starts[0]}@0"`,
      starts.slice(1).flatMap((
        end,
        i,
      ) => [
        "#EXTINF:1.2,",
        `#EXT-X-BYTERANGE:${end - starts[i]}@${starts[i]}`,
        "all.mp4",
      ]),
      END,
    ),
    "all.mp4": mp4,
  });
  await assertPlays(() => LIST, H264.frames, options);
  for (const times of [{}, { at: [0, 4.1] }]) {
    assert.deepEqual(
      await watch(`${BASE}mp4.m3u8`, { ...options, ...times }),
      await watch(mp4, times),
    );
  }
});

Deno.test("times go on over a discontinuity, whether or not the playlist marks it", async () => {
  const all = repeated(H264, 10);
  for (const mark of ["#EXT-X-DISCONTINUITY", "# no mark"]) {
    const { options } = site({
      "list.m3u8": playlist(entries(30, 45), mark, entries(0, 15), END),
    });
    await assertPlays(() => LIST, all, options);
    assert.deepEqual((await watch(LIST, { ...options, at: [0, 8.2] })).frames, [
      all[0],
      all[205],
    ]);
  }
});

Deno.test("a segment that is missing fails the call, and one that is marked so is damage", async () => {
  const { options } = site({
    "list.m3u8": playlist(entries(0, 3), END),
    "gap.m3u8": playlist(entry(0), "#EXT-X-GAP", entries(1, 3), END),
    "1.ts": undefined,
  });
  await assert.rejects(watch(LIST, options), {
    name: "NetworkError",
    status: 404,
  });
  const seen = await watch(`${BASE}gap.m3u8`, options);
  assert.deepEqual(seen.frames, H264.frames.toSpliced(8, 8));
  assert.match(seen.damage.join(), /segment .* is missing/);
});

/** A live playlist that is each of `windows` in turn: from, to, and more lines. */
const live = (...windows) => () => {
  const [from, to, ...more] = windows.length > 1 ? windows.shift() : windows[0];
  return [
    "#EXTM3U",
    "#EXT-X-TARGETDURATION:0.2",
    `#EXT-X-MEDIA-SEQUENCE:${from}`,
    ...entries(from, to),
    ...more,
  ].join("\n");
};

Deno.test("a live playlist is joined near its end, and followed until it ends", async () => {
  const { options, asked } = site({
    "list.m3u8": live([1, 6], [1, 6], [3, 8], [2, 7], [4, 9, END]),
  });
  assert.deepEqual(await watch(LIST, options), {
    frames: repeated(H264, 2),
    damage: [],
  });
  assert.deepEqual(
    asked.filter((name) => name.endsWith(".ts")),
    [3, 4, 5, 6, 7, 8].map((i) => `${i}.ts`),
  );
});

Deno.test("live segments that are gone, and a playlist that stops, are told", async () => {
  const { options } = site({
    "list.m3u8": live([0, 2], [3, 6]),
    "4.ts": undefined,
  });
  const seen = await watch(LIST, { ...options, timeout: 150 });
  const all = repeated(H264, 2);
  assert.deepEqual(seen.frames, [
    ...all.slice(0, 16),
    ...all.slice(24, 32),
    ...all.slice(40),
  ]);
  assert.equal(
    seen.damage.filter((text) => /segment .* is missing/.test(text)).length,
    2,
  );
  assert.match(seen.damage.at(-1), /cut short/);
});

Deno.test("gaps before the start of a live stream are no damage", async () => {
  const young = playlist("#EXT-X-GAP", entry(99), entries(0, 2));
  const lists = [young, `${young}\n${entry(2).join("\n")}\n${END}`];
  const { options } = site({ "list.m3u8": () => lists.shift() });
  assert.deepEqual(await watch(LIST, options), {
    frames: H264.frames,
    damage: [],
  });
});

Deno.test("probe of a live playlist ends without a reload, and leaves no timer", async () => {
  const { options, asked } = site({ "list.m3u8": live([0, 1]) });
  assert.equal((await probe(LIST, options)).duration, null);
  assert.deepEqual(asked, ["list.m3u8", "0.ts"]);
});

Deno.test("a remote playlist never names a local file, and an upload sends no request", async () => {
  const local = import.meta.resolve(
    "../../../fixtures/containers/open-gop.m2t",
  );
  for (
    const text of [
      playlist("#EXTINF:5,", local, END),
      playlist(`#EXT-X-MAP:URI="${local}"`, entry(0), END),
      `#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\n${local}`,
    ]
  ) {
    const { options, asked } = site({ "list.m3u8": text });
    await assert.rejects(watch(LIST, options), /names a local file/);
    await assert.rejects(watch(encode(text), options), /local file|relative/);
    assert.deepEqual(asked, ["list.m3u8"]);
  }
  const upload = encode(playlist("#EXTINF:0.32,", `${BASE}0.ts`, END));
  const { fetch } = globalThis;
  const { options, asked } = site({});
  globalThis.fetch = options.fetch;
  await assert.rejects(watch(upload), /comes as bytes/).finally(() =>
    globalThis.fetch = fetch
  );
  assert.deepEqual(asked, []);
  assert.deepEqual(
    pixels((await watch(upload, options)).frames),
    pixels(H264.frames).slice(0, 8),
  );
});

Deno.test("a saved upload is not followed, and a path does not get past the caller's fetch", async () => {
  const path = await Deno.makeTempFile({ suffix: ".mp4" });
  try {
    const local = import.meta.resolve(
      "../../../fixtures/containers/open-gop.m2t",
    );
    await Deno.writeTextFile(path, playlist("#EXTINF:5,", local, END));
    await assert.rejects(watch(path), /does not end in \.m3u8/);
    await Deno.copyFile(path, `${path}.m3u8`);
    assert.equal(
      (await probe(`${path}.m3u8`).finally(() => Deno.remove(`${path}.m3u8`)))
        .container,
      "hls",
    );
    const fetch = (url) => Promise.reject(new Error(`Refused ${url.protocol}`));
    await assert.rejects(probe(path, { fetch }), { message: "Refused file:" });
  } finally {
    await Deno.remove(path);
  }
});

Deno.test("more jobs at once than there are open requests each get all frames", async () => {
  const { options } = site({ "list.m3u8": playlist(entries(0, 3), END) });
  const fetch = (url, init) => {
    const start = Number(/^bytes=(\d+)-$/.exec(init.headers.range)?.[1]);
    const isPast =
      start >= segment(parseInt(url.href.replace(BASE, "")) || 0).length;
    return isPast
      ? Promise.resolve(new Response(null, { status: 416 }))
      : options.fetch(url, init);
  };
  using video = await openVideo(LIST, { fetch });
  const jobs = await Promise.all(
    Array.from({ length: 8 }, () => collect(video.frames())),
  );
  for (const { frames, error } of jobs) {
    assert.deepEqual([frames.length, error], [24, undefined]);
  }
});

Deno.test("DecodeStream follows a playlist through its fetch", async () => {
  const list = new Blob([playlist("#EXTINF:0.32,", `${BASE}0.ts`, END)]);
  const { frames, error } = await collect(
    list.stream().pipeThrough(new DecodeStream(site({}).options)),
  );
  assert.deepEqual([frames.length, error], [8, undefined]);
});

Deno.test("with reconnect, a playlist that has no length is read once", async () => {
  const { options } = site({});
  let loads = 0;
  const fetch = (url, init) =>
    url.href !== LIST ? options.fetch(url, init) : Promise.resolve(
      new Response(playlist(entry(0), END), { status: loads++ ? 403 : 200 }),
    );
  assert.equal(
    (await watch(LIST, { fetch, reconnect: true })).frames.length,
    8,
  );
});

Deno.test("encryption and other faults are named, and no key is fetched", async () => {
  const key = '#EXT-X-KEY:METHOD=AES-128,URI="key"';
  for (
    const [text, message] of [
      [playlist(key, entries(0, 2), END), /encrypted/],
      [playlist(entry(0), key, entry(1), END), /encrypted/],
      [playlist(END), /no segment/],
      [playlist("#EXTINF:1,", "list.m3u8", END), /neither MPEG-TS nor MP4/],
      [
        "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nlist.m3u8",
        /no list of segments/,
      ],
    ]
  ) {
    const { options, asked } = site({ "list.m3u8": text });
    await assert.rejects(watch(LIST, options), {
      name: "DecodeError",
      message,
    });
    assert.ok(!asked.includes("key"));
  }
});

Deno.test("the duration is the video's, where the playlist rounds it", async () => {
  const list = playlist(entries(0, 11), "#EXTINF:1,", "11.ts", END);
  const { options } = site({ "list.m3u8": list });
  assert.equal((await probe(LIST, options)).duration, 3.84);
  const broken = site({ "list.m3u8": list, "11.ts": undefined });
  assert.equal((await probe(LIST, broken.options)).duration, 4.52);
});

Deno.test("the duration costs the first and the last segment, also if they are one", async () => {
  for (const count of [1, 40]) {
    const list = playlist(
      entries(0, count - 1),
      "#EXTINF:1,",
      `${count - 1}.ts`,
      END,
    );
    const { options, asked } = site({ "list.m3u8": list });
    assert.equal((await probe(LIST, options)).duration, 32 * count / 100);
    assert.ok(!asked.includes("20.ts"), `${asked}`);
  }
});

Deno.test("a playlist past a limit, or with a value that cannot be, is refused", async () => {
  const variants = (count) =>
    Array(count).fill("#EXT-X-STREAM-INF:BANDWIDTH=1\nv.m3u8");
  const probed = (lines, limits) =>
    probe(LIST, {
      ...site({
        "list.m3u8": ["#EXTM3U", ...lines].join("\n"),
        "v.m3u8": playlist(entry(0), END),
      }).options,
      ...limits,
    });
  assert.equal((await probed(variants(256))).duration, 0.32);
  for (
    const [lines, message, limits] of [
      [variants(257), /more than 256 entries/],
      [entries(0, 5000), /maxBufferBytes/, { maxBufferBytes: 70_000 }],
      [["#EXTINF:1,", "a".repeat(99_999)], /too long a line/],
      [["#EXT-X-BYTERANGE:0@5", ...entry(0)], /byte range/],
    ]
  ) await assert.rejects(probed(lines, limits), message);
});

Deno.test("a live playlist that has dropped nothing is played from its start", async () => {
  for (
    const tags of [[], [
      "#EXT-X-PLAYLIST-TYPE:EVENT",
      "#EXT-X-MEDIA-SEQUENCE:5",
    ]]
  ) {
    const { options, asked } = site({
      "list.m3u8": playlist(tags, entries(0, 6)),
    });
    await probe(LIST, options);
    assert.equal(asked[1], "0.ts");
  }
});

Deno.test("byte ranges of local files are joined only where they touch", async () => {
  const folder = Deno.makeTempDirSync(),
    [a, b, c] = [0, 1, 2].map((i) => segment(i));
  const range = (
    name,
    { length },
    start,
  ) => ["#EXTINF:0.32,", `#EXT-X-BYTERANGE:${length}@${start}`, name];
  const files = {
    "x.ts": concat(a, b, a),
    "y.ts": concat(b, a, c),
    "list.m3u8": encode(
      playlist(
        range("x.ts", a, 0),
        range("x.ts", b, a.length),
        range("y.ts", c, a.length + b.length),
        END,
      ),
    ),
  };
  try {
    for (const name in files) {
      Deno.writeFileSync(`${folder}/${name}`, files[name]);
    }
    await assertPlays(() => `${folder}/list.m3u8`, H264.frames);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});
