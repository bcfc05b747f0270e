// The process, with a made-up codec whose packets are JSON.
import assert from "node:assert/strict";
import { colorSpaceOf } from "../../../core/color_space.ts";
import { DecodeError } from "../../../core/errors.ts";
import { DecoderContext } from "../../decode/context.ts";
import { Engine } from "../../decode/engine.ts";
import { slotPlugin } from "./plugin.ts";

function* read(data) {
  for (const frame of JSON.parse(new TextDecoder().decode(data))) {
    if (frame.unreadable) throw new DecodeError("invalid", "Unreadable");
    const { key, reads = 0, writes = key ? 255 : 0, hidden, repeats } = frame;
    yield {
      ...frame,
      width: 1,
      height: 1,
      format: "I444",
      colorSpace: colorSpaceOf(2, 2, 2, null),
      metadata: {
        coded: { width: 1, height: frame.height ?? 1 },
        fieldOrder: "progressive",
      },
      type: key ? "I" : "P",
      reference: writes !== 0,
      slots: { reads, writes, hidden, repeats },
      memory: 0,
    };
  }
}

/** A surface holds a frame's `value`. With a `lookahead`, results wait to be asked for. */
class Backend {
  static mostInFlight = 0;
  surfaces = [];
  inFlight = [];

  constructor(deep, lookahead) {
    this.deep = deep;
    this.threads = lookahead
      ? {
        lookahead,
        ready: () => this.inFlight.length > 0 ? "pending" : undefined,
        note() {},
        assist: () => Boolean(this.inFlight.shift()?.() ?? true),
        wait: () => assert.fail("Nothing but the caller makes progress"),
      }
      : undefined;
  }

  fits = ({ deep }) => deep === this.deep;

  decode({ value, damaged }, { held }) {
    let surface = this.surfaces.find((surface) => !held.has(surface));
    if (!surface) this.surfaces.push(surface = new Uint8Array(1));
    surface[0] = value;
    const errors = damaged ? [new DecodeError("truncated", "Cut")] : [];
    if (!this.threads) return { surface, damage: errors };
    let result = "pending";
    const count = this.inFlight.push(() => result = errors);
    Backend.mostInFlight = Math.max(Backend.mostInFlight, count);
    return { surface, damage: () => result };
  }

  planes = (data) => Array(3).fill({ data, stride: 1 });

  dispose() {
    for (const surface of this.surfaces) surface[0] = 0;
  }
}

/** The events and values, which must not depend on when results come. */
async function logOf(packets, options = {}) {
  const logs = [];
  for (const lookahead of [0, 4]) {
    const log = [];
    let hasDeep = false;
    const createProcess = await slotPlugin({
      id: "vp9",
      createReader: () => ({ read, reset() {} }),
      load: () =>
        Promise.resolve(({ deep }) =>
          deep && !hasDeep
            ? Promise.resolve().then(() => void (hasDeep = true))
            : new Backend(deep, lookahead)
        ),
    }).load(options);
    const onEvent = ({ type, error }) => log.push(error?.code ?? type);
    const engine = new Engine(
      "vp9",
      createProcess,
      new DecoderContext({ ...options, onEvent }),
    );
    for (const frames of packets) {
      engine.push(new TextEncoder().encode(JSON.stringify(frames)));
    }
    engine.flush();
    for (let frame; (frame = engine.next()) !== "needs-input";) {
      if (frame === "pending") await engine.wait();
      else log.push(frame.planes[0].data[0] + (frame.concealed ? "?" : ""));
    }
    logs.push(log.join(" "));
  }
  assert.equal(logs[1], logs[0]);
  return logs[0];
}

const key = (value, more) => ({ key: true, value, ...more });
const inter = (value, more) => ({ reads: 1, writes: 1, value, ...more });

Deno.test("a packet gives the last frame that it shows", async () => {
  const hidden = { hidden: true, writes: 2 };
  assert.equal(
    await logOf([
      [key(1), inter(2)],
      [inter(3, hidden)],
      [inter(4, { writes: 0 }), inter(5, hidden), inter(6, hidden)],
      [{ repeats: 1, reads: 2 }],
      [inter(7), { unreadable: true }, inter(8)],
    ]),
    "2 4 6 invalid 7",
  );
});

Deno.test("frames in flight overlap, and none takes a surface that waits", async () => {
  const values = Array.from({ length: 30 }, (_, i) => i + 2);
  const packets = values.map((value) => [inter(value, { writes: value % 3 })]);
  assert.equal(await logOf([[key(1)], ...packets]), [1, ...values].join(" "));
  assert.equal(Backend.mostInFlight, 5);
});

Deno.test("another module is loaded after the frames before it are out", async () => {
  const deep = { deep: true };
  assert.equal(
    await logOf([[key(1)], [inter(2)], [key(3, deep)], [inter(4, deep)], [
      key(5),
    ]]),
    "1 2 3 4 5",
  );
});

Deno.test("damage marks later frames only if they may refer to it", async () => {
  assert.equal(
    await logOf([
      [key(1)],
      [inter(2, { writes: 0, damaged: true })],
      [inter(3)],
      [inter(4, { damaged: true, hidden: true })],
      [inter(5)],
      [key(6)],
    ]),
    "1 truncated 2? 3 truncated key-frame-needed 5? 6",
  );
});

Deno.test("a frame whose slot is empty is lost, and empties those that it would fill", async () => {
  assert.equal(
    await logOf([
      [key(1, { writes: 3 })],
      [inter(2, { reads: 4, writes: 2 })],
      [inter(3, { reads: 2, writes: 0 })],
      [inter(4)],
    ]),
    "1 missing-reference key-frame-needed 4?",
  );
});

Deno.test("a size that only inter frames repeat stays in doubt up to the next key frame", async () => {
  const huge = { height: 20357 };
  for (const damaged of [key(2, huge), inter(2, huge)]) {
    const start = [[key(1)], [damaged], [inter(3, huge)], [inter(4, huge)]];
    assert.equal(
      await logOf([...start, [key(5)], [inter(6)]]),
      "1 limit key-frame-needed limit 5 6",
    );
    for (const end of [[], [[key(5, huge)], [key(6)]]]) {
      await assert.rejects(logOf([...start, ...end]), { code: "limit" });
    }
  }
  // Before the first picture there is nothing to lose by refusing at once.
  await assert.rejects(logOf([[key(1, huge)], [inter(2, huge)], [key(3)]]), {
    code: "limit",
  });
});
