import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { probe, readPackets } from "../../../mod.ts";
import { thumbnail } from "../../../streams/image/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { concat } from "../../harness/bytes.ts";
import { CLIP } from "../rtsp/mock_camera.ts";
import { recorded } from "./test_support.ts";

const SMALL = fixture("baseline-slices-crop.264");

Deno.test("a live HTTP stream logs in with Digest, and goes on after its connection ends", async () => {
  const body = await recorded(readPackets(SMALL));
  const md5 = (text) => createHash("md5").update(text).digest("hex");
  const answer = md5(`${md5("admin:cam:p@ss")}:n1:${md5("GET:/live?a=1")}`);
  let served = 0;
  const fetch = (_, { headers }) =>
    Promise.resolve(
      headers.authorization?.includes(`response="${answer}"`) && served++ < 2
        ? new Response(new Blob([body]).stream())
        : new Response("", {
          status: 401,
          headers: { "www-authenticate": 'Digest realm="cam", nonce="n1"' },
        }),
    );
  let count = 0;
  await assert.rejects(async () => {
    for await (
      const _ of readPackets("http://admin:p%40ss@camera.invalid/live?a=1", {
        fetch,
        reconnect: true,
      })
    ) count++;
  }, { status: 401 });
  assert.equal(count, 2 * CLIP.length);
});

Deno.test("without TLS, a password is sent only in the way that the server asks for", async () => {
  for (
    const [status, challenge, scheme] of [
      [401, 'Basic realm="cam", Digest realm="cam", nonce="n"', "Digest"],
      [401, 'Basic realm="cam"', "Basic"],
      [403, "", "Basic"],
    ]
  ) {
    const sent = [];
    const fetch = (_, { headers }) => {
      sent.push(headers.authorization?.split(" ")[0]);
      return Promise.resolve(
        new Response("", {
          status,
          headers: { "www-authenticate": challenge },
        }),
      );
    };
    await assert.rejects(probe("http://a:b@camera.invalid/", { fetch }), {
      status,
    });
    assert.deepEqual(sent, [undefined, scheme]);
  }
});

Deno.test("a live HTTP stream keeps an outage's length and tells of it, and JPEG has the times of its arrival", async () => {
  const jpeg = await thumbnail(SMALL, { format: "jpeg" });
  const part = concat(new TextEncoder().encode("--b\r\n\r\n"), jpeg, [13, 10]);
  async function* slowly() {
    for (let i = 0; i < 3; i++) {
      yield part;
      await new Promise((resolve) => setTimeout(resolve, 120));
    }
  }
  const ts = fixture("containers/open-gop.m2t");
  const play = async (bodyOf, count) => {
    const warnings = [];
    const packets = [];
    const fetch = () =>
      Promise.resolve(
        count-- > 0
          ? new Response(ReadableStream.from(bodyOf()))
          : new Response("", { status: 401 }),
      );
    const onEvent = ({ message }) => warnings.push(message);
    await assert.rejects(async () => {
      for await (
        const packet of readPackets("http://camera.invalid/", {
          fetch,
          onEvent,
          reconnect: true,
          audio: true,
        })
      ) packets.push(packet);
    }, { status: 401 });
    const steps = [false, true].map((sound) =>
      packets.filter((packet) => "audio" in packet === sound).map((
        { timestamp },
      ) => timestamp).sort((a, b) => a - b)
        .map((time, i, times) => time - (times[i - 1] ?? time))
    );
    return { warnings, longest: steps.map((all) => Math.max(...all)) };
  };
  const { warnings, longest } = await play(() => [ts], 2);
  assert.match(warnings[0], /The stream has ended; reconnecting$/);
  // The first pause is 250 ms, of which the last pictures before it take some.
  assert.ok(longest.every((step) => step > 150_000), `${longest}`);
  assert.ok((await play(slowly, 1)).longest[0] > 60_000);
});

Deno.test("a live playlist is waited for while its server starts, stalls and restarts", async () => {
  const segment = fixture("transport/fields.m2t");
  const list = (sequence, end = "") =>
    `#EXTM3U\n#EXT-X-TARGETDURATION:0.2\n#EXT-X-MEDIA-SEQUENCE:${sequence}\n#EXTINF:0.2,\na.ts\n${end}`;
  const answers = [
    503,
    404,
    ...Array(5).fill(list(9)),
    list(0, "#EXT-X-ENDLIST\n"),
  ];
  const fetch = ({ pathname }) => {
    const answer = pathname === "/a.ts" ? segment : answers.shift();
    // A long Retry-After leaves the next try to the reconnection.
    const init = { status: answer, headers: { "retry-after": "60" } };
    return Promise.resolve(
      typeof answer === "number"
        ? new Response("", init)
        : new Response(answer),
    );
  };
  const packets = await Array.fromAsync(
    readPackets("http://camera.invalid/l.m3u8", {
      fetch,
      reconnect: true,
      timeout: 250,
    }),
  );
  const { length } = await Array.fromAsync(readPackets(segment));
  assert.equal(packets.length, 2 * length);
  assert.ok(packets[length].loss);
});
