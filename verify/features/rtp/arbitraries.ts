/**
 * Random senders and networks.
 *
 * @module
 */
import fc from "fast-check";
import type { RtpTrack } from "../../../streams/rtp/mod.ts";
import {
  aggregate,
  type Draft,
  draftsOf,
  fragment,
  FRAME_TICKS,
  isSlice,
  multiTime,
  type Picture,
} from "./sender.ts";

/** Gives a whole number from 0 to below `bound`. */
export type Choose = (bound: number) => number;

/** A source of choices. It is one seed: long lists of them are slow to make. */
export const chooser: fc.Arbitrary<() => Choose> = fc.integer().map(
  (seed) => () => {
    let state = seed;
    return (bound) => {
      state = Math.imul(state, 1664525) + 1013904223 | 0;
      return Math.floor((state >>> 0) / 2 ** 32 * bound);
    };
  },
);

/** Packets and their description. */
export interface Transmission {
  readonly drafts: Draft[];
  readonly tracks?: RtpTrack[];
}

/** Any packetisation of `pictures`, with any header options and first numbers. */
export function transmit(pictures: Picture[], choose: Choose): Transmission {
  const { drafts, tracks } = choose(3) === 0
    ? interleaved(pictures, choose)
    : inOrder(pictures, choose);
  // Half of the time the counters wrap within the stream.
  const sequence = choose(2) ? choose(2 ** 16) : -choose(drafts.length);
  const timestamp = choose(2) ? choose(2 ** 32) : -choose(10 * FRAME_TICKS);
  const ssrc = choose(2 ** 32);
  return {
    tracks,
    drafts: drafts.map((draft, i) => ({
      ...draft,
      ssrc,
      sequence: sequence + i,
      timestamp: timestamp + draft.timestamp,
      csrcs: choose(8) ? 0 : choose(16),
      extensionWords: choose(8) ? undefined : choose(5),
      padding: choose(8) ? 0 : choose(256),
    })),
  };
}

function inOrder(pictures: Picture[], choose: Choose): Transmission {
  const marks = choose(4) > 0;
  const drafts = draftsOf(pictures, (picture) => {
    const payloads: Uint8Array[] = [];
    for (const rest = [...picture]; rest.length > 0;) {
      const kind = choose(3);
      if (kind === 0) payloads.push(rest.shift()!);
      else if (kind === 1) {
        payloads.push(aggregate(rest.splice(0, 1 + choose(4))));
      } else payloads.push(...fragment(rest.shift()!, 8 + choose(300)));
    }
    return payloads;
  }).map((draft) => ({ ...draft, marker: marks && draft.marker }));
  const tracks = choose(2) ? [{ codec: "h264", payloadType: 96 }] : undefined;
  return { drafts, tracks };
}

/** RFC 6184, 6.4: units leave out of order, in STAP-B, MTAP and FU-B packets. */
function interleaved(pictures: Picture[], choose: Choose): Transmission {
  let don = 65536 - choose(40);
  const units = delay(
    pictures.flatMap((picture, index) =>
      picture.map((nal) => ({ nal, don: don++, time: index * FRAME_TICKS }))
    ),
    choose(8),
    choose,
  );
  const depth = Math.max(
    ...units.map((unit, i) =>
      units.slice(0, i).filter((u) => isSlice(u.nal) && u.don > unit.don).length
    ),
  );
  const drafts: Draft[] = [];
  while (units.length > 0) {
    const kind = choose(4);
    let count = kind === 0 ? 1 : 1 + choose(4);
    const [{ nal, don, time }] = units;
    if (kind === 1) {
      const follows = (u: (typeof units)[0], i: number): boolean =>
        u.don === don + i && u.time === time;
      while (!units.slice(0, count).every(follows)) count--;
    }
    const group = units.splice(0, count);
    const timestamp = Math.min(...group.map((unit) => unit.time));
    const base = Math.min(...group.map((unit) => unit.don));
    const timed = group.map((u) => ({
      nal: u.nal,
      dond: u.don - base,
      offset: u.time - timestamp,
    }));
    const wide = kind === 3 || timed.some(({ offset }) => offset > 0xffff);
    let payloads = [multiTime(wide ? 24 : 16, base, timed)];
    if (kind === 0) payloads = fragment(nal, 8 + choose(300), don);
    if (kind === 1) payloads = [aggregate(group.map((u) => u.nal), don)];
    drafts.push(...payloads.map((payload) => ({ payload, timestamp })));
  }
  const parameters = { "sprop-interleaving-depth": `${depth}` };
  const tracks = [{ codec: "h264", payloadType: 96, parameters }];
  return { drafts, tracks: choose(2) ? tracks : undefined };
}

/** Shuffles so that no item comes after one that is more than `window` later. */
export function delay<T>(items: T[], window: number, choose: Choose): T[] {
  return items.map((item, i) => ({ item, due: i + choose(window + 1), i }))
    .sort((a, b) => a.due - b.due || b.i - a.i).map(({ item }) => item);
}

/** Drops, repeats, cuts and corrupts about one packet in `rarity`, and adds noise. */
export function mangle(
  packets: Uint8Array[],
  rarity: number,
  choose: Choose,
): Uint8Array[] {
  const noise = (length: number): Uint8Array =>
    Uint8Array.from({ length }, () => choose(256));
  return packets.flatMap((packet) => {
    if (choose(rarity) > 0) return [packet];
    const copy = packet.slice();
    switch (choose(7)) {
      case 0:
        return [];
      case 1:
        return [packets[choose(packets.length)], packet];
      case 2:
        return [packet.subarray(0, choose(packet.length))];
      case 3:
        return [noise(choose(60)), packet];
      case 4:
        copy.set(noise(copy.length - 12), 12);
        return [copy];
      default:
        copy[choose(Math.min(copy.length, 20))] ^= 1 << choose(8);
        return [copy];
    }
  });
}
