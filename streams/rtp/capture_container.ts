/** A packet capture as a container, for those who want its packets. @module */
import type { AudioSink } from "../../core/audio.ts";
import {
  MAX_UNIT_BYTES,
  type ReceivedUnit,
  type RtpOptions,
} from "../../core/rtp/types.ts";
import { ByteReader } from "../input/byte_reader.ts";
import type {
  Container,
  Demuxer,
  Sample,
  TrackContext,
  TrackInfo,
} from "../input/container.ts";
import { joined } from "../input/containers/joined.ts";
import type { ByteSource } from "../input/sources/source.ts";
import { CaptureStage } from "./capture_stage.ts";
import { packetOf } from "./unit_decoder.ts";

const NAME = "capture";

/** Reads up to the first access unit, which tells the codec. */
export async function openCapture(
  source: ByteSource,
  context: TrackContext,
  options: RtpOptions = {},
): Promise<Container> {
  const headers = ByteReader.forHeaders(source, context, NAME);
  // A capture without video throws.
  const { codec } = (await unitsOf(headers, options).next()).value!;
  const tracks: TrackInfo[] = [{ type: "video", codec }];
  return {
    name: NAME,
    tracks,
    video: { id: codec, codec },
    seekable: source.size !== undefined,
    demux(context): Demuxer {
      const units = picturesOf(unitsOf(
        new ByteReader(source, context),
        options,
        context.onAudio && { onAudio: context.onAudio, tracks },
      ));
      return {
        async next(): Promise<Sample | undefined> {
          const { value: unit } = await units.next();
          if (!unit) return undefined;
          const { data, timestamp, key, loss } = packetOf(unit);
          const { codec, rotation, flip } = unit;
          if (loss) context.damage.add(loss);
          return {
            codec,
            data,
            timestamp,
            key,
            presentation: { rotation, flip },
          };
        },
      };
    },
  };
}

/** Joins the units of each picture, since a container's sample is a whole one. */
async function* picturesOf(
  units: AsyncIterable<ReceivedUnit>,
): AsyncGenerator<ReceivedUnit, undefined> {
  let parts: ReceivedUnit[] = [];
  let bytes = 0;
  const whole = (): ReceivedUnit =>
    parts.length === 1 ? parts[0] : {
      ...parts[0],
      data: joined(parts.map(({ data }) => data)),
      loss: parts.some(({ loss }) => loss),
    };
  try {
    for await (const unit of units) {
      if (parts[0] && (!unit.continues || bytes > MAX_UNIT_BYTES)) {
        yield whole();
        [parts, bytes] = [[], 0];
      }
      parts.push(unit);
      bytes += unit.data.length;
    }
  } finally {
    // A failure comes after the picture before it.
    if (parts[0]) yield whole();
  }
}

async function* unitsOf(
  reader: ByteReader,
  options: RtpOptions,
  /** Sound shows only as it comes, and is then added to `tracks`. */
  sound?: { readonly onAudio: AudioSink; readonly tracks: TrackInfo[] },
): AsyncGenerator<ReceivedUnit, undefined> {
  const stage = new CaptureStage(options, (error) => reader.damage.add(error));
  if (sound) stage.takeAudio();
  for (;;) {
    const unit = stage.next();
    if (sound) {
      const track = sound.tracks[1] ?? stage.session.sound;
      if (track) sound.tracks[1] = track;
      const { audioPackets } = stage.session;
      for (const packet of audioPackets.splice(0)) sound.onAudio(packet);
    }
    if (typeof unit === "object") {
      reader.noteFrame();
      yield unit;
    } else if (unit === "needs-input") {
      if (stage.done) return;
      const ended = (await reader.peek(1)).length === 0;
      const { held } = reader;
      reader.position += held.length;
      if (ended) stage.flush();
      else stage.push(held);
    }
  }
}
