/**
 * AVI times its packets in decoding order, and so do careless writers of other
 * containers. This gives them the times at which they are shown.
 *
 * @module
 */
import { UNIT_SYNTAXES } from "../../core/framing/elementary_stream.ts";
import { unwrap } from "../../core/framing/picture_clock.ts";
import type { SliceHead } from "../../core/framing/unit_syntax.ts";
import { parseDescription, unitsOf } from "../../core/h26x/packet_reader.ts";
import { ifParsable } from "../../core/h26x/bit_reader.ts";
import {
  MAX_REORDERED_PACKETS,
  type TrackConfig,
} from "../../core/process/packet.ts";
import { loadPlugin } from "../codecs/plugins.ts";
import { VIDEO_FORMATS } from "../record/formats.ts";
import type { Track, TrackPacket } from "./track.ts";

/** A packet that waits for its time. Its `place` rises in display order. */
interface Held {
  readonly packet: TrackPacket;
  readonly place: number;
  timestamp?: number;
}

/**
 * The packets of `track`. While its times only rise, each takes the one that is due
 * by its order count. With `marksKeys`, their content tells which are key frames.
 */
export async function* withDisplayTimes(
  track: Track,
  marksKeys: boolean,
): AsyncGenerator<TrackPacket, undefined> {
  const inspect = (await loadPlugin(track.config.codec)).createInspector();
  const headOf = await createHeadReader(track.config);
  const held: Held[] = [], times: number[] = [];
  function* release(patience: number): Generator<TrackPacket> {
    while (times.length > patience) {
      const untimed = held.filter(({ timestamp }) => timestamp === undefined);
      // Damage must not make one packet hold up all others.
      const next = held.length > 4 * MAX_REORDERED_PACKETS
        ? untimed[0]
        : untimed.reduce((a, b) => b.place < a.place ? b : a);
      next.timestamp = times.shift();
      while (held[0]?.timestamp !== undefined) {
        const { packet, timestamp } = held.shift()!;
        yield { ...packet, timestamp: timestamp! };
      }
    }
  }
  let last: { order: number; place: number } | undefined;
  try {
    for (let packet, latest = -Infinity; (packet = await track.next());) {
      if (packet.timestamp < latest && !marksKeys) {
        // The container knows the order, so all times stay.
        times.length = 0;
        yield* held.splice(0).map((one) => one.packet);
        do yield packet; while ((packet = await track.next()));
        return;
      }
      latest = packet.timestamp;
      const { entry, bidirectional } = inspect({ ...packet, key: true });
      const { order, orderRange = 0, restarts } = headOf?.(packet) ?? {};
      const isCounted = typeof order === "number";
      // Only a B picture is shown before an earlier one, whatever damaged counts say.
      if (restarts || !isCounted || bidirectional === false) yield* release(0);
      const place = isCounted && last && !restarts
        ? last.place + unwrap(order - last.order, 0, orderRange)
        : 0;
      last = isCounted ? { order, place } : undefined;
      const key = marksKeys ? entry !== undefined : packet.key;
      held.push({ packet: { ...packet, key }, place });
      times.push(packet.timestamp);
      yield* release(isCounted ? MAX_REORDERED_PACKETS / 2 : 0);
    }
  } finally {
    // A failure comes after the packets before it.
    yield* release(0);
  }
}

/** For a codec with NAL units, a function that reads the first slice of each packet. */
async function createHeadReader(
  { codec, description }: TrackConfig,
): Promise<((packet: TrackPacket) => SliceHead | undefined) | undefined> {
  const syntax = UNIT_SYNTAXES.get(codec);
  if (!syntax) return undefined;
  const nals = await VIDEO_FORMATS[codec]!.loadSyntax!();
  const record = description &&
    ifParsable(() => parseDescription(nals, description));
  const slices = syntax.createSliceReader();
  for (const { data } of record?.parameterSets ?? []) slices.note(data);
  return ({ data }) => {
    for (const unit of unitsOf(data, record?.lengthSize ?? 0)) {
      if (syntax.roleOf(unit) === "slice") return slices.read(unit);
      slices.note(unit);
    }
  };
}
