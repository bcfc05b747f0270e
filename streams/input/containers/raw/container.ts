/** A raw stream as a container, for those who want its packets. @module */
import { type Bitstream, CODECS } from "../../../../core/codecs.ts";
import {
  ElementaryStream,
  UNIT_SYNTAXES,
} from "../../../../core/framing/elementary_stream.ts";
import type { StreamDemuxer } from "../../../../core/framing/stream_demuxer.ts";
import type { StreamInfo } from "../../../../core/process/stream_info.ts";
import { type CodecPlugin, loadPlugin } from "../../../codecs/plugins.ts";
import { DEFAULT_FRAME_RATE } from "../../../frame/timeline.ts";
import { ByteReader } from "../../byte_reader.ts";
import type {
  Container,
  DemuxContext,
  Demuxer,
  Sample,
  TrackContext,
} from "../../container.ts";
import type { ByteSource } from "../../sources/source.ts";
import { openUnindexed } from "../unindexed/container.ts";
import { TICK } from "../unindexed/pass.ts";

const NAME = "raw stream";
const STEP_BYTES = 1024;
/** Microseconds between two pictures that arrive together. */
const LEAST_INTERVAL = 8000;

/** Its times count from 0, at the frame rate of its first headers. */
export async function openRaw(
  codec: Bitstream,
  source: ByteSource,
  context: TrackContext,
): Promise<Container> {
  const plugin = await loadPlugin(codec);
  const headers = ByteReader.forHeaders(source, context, NAME);
  const { frameRate } = await describe(plugin, headers);
  const interval = 1e6 / (frameRate ?? DEFAULT_FRAME_RATE);
  if (UNIT_SYNTAXES.has(codec)) {
    const create = (maxBytes: number): StreamDemuxer =>
      annexBDemuxer(codec, new ElementaryStream(maxBytes, interval / TICK));
    return await openUnindexed(NAME, create, source, context);
  }
  const id = CODECS[codec].codec;
  return {
    name: NAME,
    tracks: [{ type: "video", codec: id }],
    video: { id, codec },
    seekable: source.size !== undefined,
    demux(context): Demuxer {
      const reader = new ByteReader(source, context);
      const timeOf = source.outages && !frameRate
        ? arrivalClock()
        : (count: number): number => Math.round(count * interval);
      const samples = framed(codec, plugin, timeOf, reader, context);
      return { next: async () => (await samples.next()).value };
    },
  };
}

/** A live stream that states no rate, as multipart JPEG, tells its times only by arriving. */
function arrivalClock(): () => number {
  let start: number | undefined, time = -LEAST_INTERVAL;
  return () => {
    const now = Math.round(1000 * performance.now());
    return time = Math.max(now - (start ??= now), time + LEAST_INTERVAL);
  };
}

async function describe(
  plugin: CodecPlugin,
  reader: ByteReader,
): Promise<StreamInfo> {
  const probe = await plugin.createProbe({});
  for (;;) {
    const result = probe.next();
    if (typeof result === "object") return result;
    if (result === "pending") continue;
    const bytes = await reader.read(STEP_BYTES);
    if (bytes.length > 0) probe.push(bytes);
    else probe.flush();
  }
}

function annexBDemuxer(
  codec: Bitstream,
  video: ElementaryStream,
): StreamDemuxer {
  video.declare(codec);
  return {
    video,
    others: [],
    push: (bytes) => video.push(bytes),
    flush: () => video.flush(),
  };
}

/** The pictures that the codec's own framer finds. */
async function* framed(
  codec: Bitstream,
  plugin: CodecPlugin,
  timeOf: (count: number) => number,
  reader: ByteReader,
  { limits, damage }: DemuxContext,
): AsyncGenerator<Sample, undefined> {
  const framer = plugin.createFramer!(limits, (error, cost) => {
    if (cost !== "harmless") damage.add(error);
  }, {});
  const inspect = plugin.createInspector();
  const config = { codec };
  for (let count = 0, ended = false; !ended;) {
    ended = (await reader.peek(1)).length === 0;
    const { held } = reader;
    reader.position += held.length;
    if (ended) framer!.end();
    else framer!.push(held);
    for (let packet; (packet = framer!.next()); count++) {
      reader.noteFrame();
      const data = new Uint8Array(packet.data);
      const { entry, ownTime } = inspect({
        config,
        data,
        timestamp: 0,
        key: true,
      });
      const { timestamp = ownTime ?? timeOf(count) } = packet;
      yield { data, timestamp, key: entry !== undefined };
    }
  }
}
