/** A packet capture as a container, for those who want its packets. @module */
import type { AccessUnit, RtpOptions } from "../../core/rtp/types.ts";
import { ByteReader } from "../input/byte_reader.ts";
import type {
  Container,
  Demuxer,
  Sample,
  TrackContext,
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
  return {
    name: NAME,
    tracks: [{ type: "video", codec }],
    video: { id: codec, codec },
    seekable: source.size !== undefined,
    demux(context): Demuxer {
      const units = unitsOf(new ByteReader(source, context), options);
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
): AsyncGenerator<AccessUnit, undefined> {
  const stage = new CaptureStage(options, (error) => reader.damage.add(error));
  for (;;) {
    const unit = stage.next();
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
