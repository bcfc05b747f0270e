/** The duration and frame rate of a container's video, in any codec. @module */
import { MAX_REORDERED_PACKETS } from "../../core/process/packet.ts";
import { UNIT_WORK } from "../stage/pacer.ts";
import type {
  Container,
  DemuxContext,
  Demuxer,
  TrackContext,
} from "./container.ts";
import { DamageLog } from "./damage_log.ts";
import { stepOf, TimeRepair } from "./time_repair.ts";

/** So many packets tell the frame rate. */
export const PACKETS_FOR_FRAME_RATE = 60;

const durations = new WeakMap<Container, number | undefined>();

/**
 * For how many microseconds frames are shown, unless it is a stream that does not
 * say. `start` is when the first one is.
 */
export async function durationOf(
  container: Container,
  context: TrackContext,
  start: number = 0,
): Promise<number | undefined> {
  if (!durations.has(container)) {
    const known = await container.duration?.(context);
    durations.set(container, known ?? await measure(container, context));
  }
  const { end = NaN, length = end - start } = container.stated ?? {};
  return durations.get(container) ??
    (length > 0 && length < 2 ** 53 ? Math.round(length) : undefined);
}

/** Packets per second, over the first few. It uses a stream up. */
export async function packetRateOf(
  container: Container,
  context: TrackContext,
): Promise<number | undefined> {
  const samples = container.demux(timesOnly(container, context));
  const times = await firstTimes(samples, PACKETS_FOR_FRAME_RATE);
  return rateOf(times, container.video?.frameRate);
}

/** Rounded times only come near the rate, but a `stated` one may be stale. */
export function rateOf(
  times: readonly number[],
  stated?: number,
): number | undefined {
  const step = stepOf(times);
  if (!step) return stated;
  return stated && Math.abs(stated * step / 1e6 - 1) < 0.02
    ? stated
    : 1e6 / step;
}

/** The context of a pass that wants no picture, and whose damage is no one's concern. */
export function timesOnly(
  { name }: Pick<Container, "name">,
  context: TrackContext,
): DemuxContext {
  return { ...context, damage: new DamageLog(name), headBytes: 0 };
}

async function firstTimes(demuxer: Demuxer, count: number): Promise<number[]> {
  const samples = new TimeRepair(() => demuxer.next());
  const times = [];
  for (let sample; times.length < count && (sample = await samples.next());) {
    times.push(sample.timestamp);
  }
  return times;
}

/** From the first frame to the end of the last. */
async function measure(
  container: Container,
  context: TrackContext,
): Promise<number | undefined> {
  if (!container.seekable || !container.video) return undefined;
  const pass = timesOnly(container, context);
  const [first] = await firstTimes(container.demux(pass), 1);
  const { frameRate } = container.video;
  const readTail = (demuxer: Demuxer): Promise<Tail> =>
    tailOf(demuxer, frameRate ? 1e6 / frameRate : 0, context);
  const tail = await readTail(
    await container.demuxAt?.(Infinity, -Infinity, pass) ??
      container.demux(pass),
  );
  // An index may lead to a few B frames, behind the frame that is shown last.
  const earlier = tail.before !== undefined &&
    (tail.before > first
      ? await container.demuxAt?.(tail.before, -Infinity, pass)
      : container.demux(pass));
  const end = Math.max(
    tail.end,
    earlier ? (await readTail(earlier)).end : -Infinity,
  );
  const start = Math.max(first, container.edits?.[0].from ?? -Infinity);
  // A photo is one frame, which has no length.
  return end >= start ? Math.round(end - start) : undefined;
}

interface Tail {
  /** When the last of its frames ends. */
  readonly end: number;
  /** Where to start instead, if a frame before it may end later. */
  readonly before: number | undefined;
}

/** Reads to the end. `statedStep` is for how long a frame lasts if nothing else tells. */
export async function tailOf(
  demuxer: Demuxer,
  statedStep: number,
  context: TrackContext,
): Promise<Tail> {
  const samples = new TimeRepair(() => demuxer.next());
  const times: number[] = [];
  let [latest, lasts, hasKey] = [-Infinity, 0, false];
  for (let sample; (sample = await samples.next());) {
    context.spend(UNIT_WORK);
    const { timestamp, duration = 0, key } = sample;
    hasKey ||= key;
    if (timestamp > latest) [latest, lasts] = [timestamp, duration];
    if (times.push(timestamp) > MAX_REORDERED_PACKETS) times.shift();
  }
  const step = lasts || (stepOf(times) ?? statedStep);
  const isShort = !hasKey && times.length > 0 &&
    times.length < MAX_REORDERED_PACKETS;
  return {
    end: latest + step,
    before: isShort ? latest - MAX_REORDERED_PACKETS * step : undefined,
  };
}
