import assert from "node:assert/strict";
import { RtpSession } from "../../../core/rtp/session.ts";
import { readPackets } from "../../../mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { bigEndian } from "../../harness/bytes.ts";
import { draftsOf, picturesOf, write } from "../rtp/sender.ts";
import { recorded } from "./test_support.ts";

const [KEY, NEXT] = picturesOf(fixture("baseline-slices-crop.264"));
const AAC = {
  codec: "mpeg4-generic",
  payloadType: 97,
  clockRate: 16_000,
  parameters: { config: "1408" },
};
/** The milliseconds of a frame of that. */
const FRAME = 64;

/**
 * What a session gives of a camera that sends for 6 s. Its sound has `packed` frames
 * in a packet, and comes `early`. Its reports come at `reportAt`, and put the sound
 * `wrong` milliseconds late. A frame of sound holds its own number.
 */
function receive(
  { packed = 1, early = 0, reportAt, wrong = 0, reorders, isRelayed, lost },
) {
  let now = 0, sequence = 0;
  const tracks = [{ codec: "h264", payloadType: 96 }];
  const session = new RtpSession({ tracks, reorderWindow: 0 }, {
    now: () => now,
  });
  session.listenTo(AAC);
  session.audio.timing.isRelayed = isRelayed;
  const report = (ssrc, ticks) =>
    session.push(
      Uint8Array.from([
        0x80,
        200,
        0,
        6,
        ...[ssrc, 3e9, 0, ticks, 0, 0].flatMap((word) => bigEndian(word, 4)),
      ]),
    );
  const given = [];
  for (let frame = 0; now < 6000; now += 4) {
    if (now % 40 === 0) {
      const count = now / 40;
      // I0 P3 B1 B2, each sent one frame before the earliest that is still to be shown.
      const shown = reorders ? count && count + [-1, 2, -1][count % 3] : count;
      for (
        const draft of draftsOf([count ? NEXT : KEY], (picture) => picture)
      ) {
        const timestamp = 3600 * (shown + Number(!!reorders));
        session.push(
          write({ ...draft, ssrc: 1, sequence: sequence++, timestamp }),
        );
      }
    }
    if (now === reportAt) [report(1, 90 * now), report(2, 16 * (now - wrong))];
    const zero = reorders ? 40 : 0;
    const due = zero + FRAME * (frame + (packed > 1 ? packed : 0)) - early;
    if (now >= due) {
      const numbers = Array.from({ length: packed }, () => frame++);
      const payload = Uint8Array.from([
        0,
        16 * packed,
        ...numbers.flatMap(() => [0, 8]),
        ...numbers,
      ]);
      const timestamp = 16 * (zero + FRAME * numbers[0]);
      const packet = {
        payload,
        payloadType: 97,
        ssrc: 2,
        sequence: frame / packed,
        timestamp,
      };
      if (numbers[0] !== lost) session.pushAudio(write(packet));
    }
    for (let unit; (unit = session.next());) given.push(unit);
    given.push(...session.audioPackets.splice(0));
  }
  return given;
}

const soundOf = (packets) => packets.filter(({ audio }) => audio);

Deno.test("sound is in step from its first packet on", () => {
  for (
    const camera of [
      { early: 120, reportAt: 2000 },
      { packed: 5 },
      { reorders: true },
      { packed: 5, isRelayed: true, reportAt: 3000, wrong: 320 },
      { reorders: true, isRelayed: true, reportAt: 400, wrong: 120 },
      { early: 300, isRelayed: true, reportAt: 400 },
    ]
  ) {
    const sound = soundOf(receive(camera));
    const skews = sound.map(({ data, timestamp }) =>
      Math.abs(timestamp / 1000 - FRAME * data[0])
    );
    assert.ok(
      sound.length > 85 && Math.max(...skews) <= 25,
      `${JSON.stringify(camera)}: ${skews}`,
    );
  }
});

Deno.test("a short recording waits for sound that is held back, and tells of lost sound", async () => {
  const messages = [];
  const onEvent = ({ message, error }) =>
    messages.push(message ?? error.message);
  const mp4 = await recorded(receive({ lost: 10 }), { duration: 2, onEvent });
  const sound = soundOf(
    await Array.fromAsync(readPackets(mp4, { audio: true })),
  );
  assert.deepEqual(
    sound.map(({ data }) => data[0]),
    [...Array(32).keys()].toSpliced(10, 1),
  );
  assert.deepEqual(messages, ["Sound is lost before 0.704 s"]);
});
