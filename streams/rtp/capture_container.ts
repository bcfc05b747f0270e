/** A packet capture as a container, for those who want its packets. @module */
import type { AudioSink } from "../../core/audio.ts";
import { audioNameOf } from "../../core/rtp/audio.ts";
import type { AccessUnit, RtpOptions } from "../../core/rtp/types.ts";
import { ByteReader } from "../input/byte_reader.ts";
import type {
  Container,
  Demuxer,
  Sample,
  TrackContext,
  TrackInfo,
} from "../input/container.ts";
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
      const units = unitsOf(
        new ByteReader(source, context),
        options,
        context.onAudio && { onAudio: context.onAudio, tracks },
      );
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

async function* unitsOf(
  reader: ByteReader,
  options: RtpOptions,
  /** Sound shows only as it comes, and is then added to `tracks`. */
  sound?: { readonly onAudio: AudioSink; readonly tracks: TrackInfo[] },
): AsyncGenerator<AccessUnit, undefined> {
  const stage = new CaptureStage(options, (error) => reader.damage.add(error));
  if (sound) stage.takeAudio();
  for (;;) {
    const unit = stage.next();
    if (sound) {
      const { heard, audioPackets } = stage.session;
      if (heard) {
        sound.tracks[1] ??= { type: "audio", codec: audioNameOf(heard.track) };
      }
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
