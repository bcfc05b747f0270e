/** Hands a track's packets to the decoder of their codec. @module */
import { type CodecDecoder, openDecoder } from "../codecs/kits.ts";
import type { Counters } from "../decode/controls.ts";
import type { DecoderOptions } from "../decode/options.ts";
import { ParameterSets } from "../codecs/h264/inspector.ts";
import type { Packet } from "./packet.ts";
import type { Track } from "./track.ts";

/** An avcC record with four-byte lengths and no parameter set. */
const FRAMING = Uint8Array.of(1, 0, 0, 0, 0xff, 0xe0, 0);

/** A decoder, and the way into it. */
export interface Feed {
  readonly decoder: CodecDecoder;
  /** Decodes a packet. Without a `timestamp` its picture is not wanted. */
  push(packet: Packet, timestamp?: number): void;
  /** Keeps what later packets need of one that a seek drops. */
  pass(packet: Packet): void;
  /** Drops all pictures. */
  restart(): void;
}

/** Loads H.264. The decoder takes no memory before its first packet. */
export async function openH264Feed(
  options: DecoderOptions,
  counters: Counters,
): Promise<Feed> {
  const [{ ByteDecoder }, { FrameDecoder, loadBackend }, { openNalReader }] =
    await Promise.all([
      import("../codecs/h264/byte_decoder.ts"),
      import("../decode/engine.ts"),
      import("../codecs/h264/open_reader.ts"),
    ]);
  const decoder = new ByteDecoder(
    openNalReader({ ...options, description: FRAMING }),
    new FrameDecoder(await loadBackend(options), options, counters),
  );
  const parameterSets = new ParameterSets();
  let restarted = false;
  const pushUnits = (units: readonly Uint8Array[], time?: number): void => {
    for (const unit of units) {
      const { length } = unit;
      const prefix = [length >>> 24, length >> 16, length >> 8, length];
      decoder.push(Uint8Array.from(prefix), time);
      decoder.push(unit);
      time = undefined;
    }
  };
  return {
    decoder,
    push(packet, timestamp): void {
      const { units } = packet;
      parameterSets.note(packet);
      // Only now is it known whether the seek has led to another sequence.
      if (restarted) decoder.assumeOldX264(parameterSets.oldX264);
      restarted = false;
      if (timestamp !== undefined) pushUnits(units, timestamp);
      // Its parameter sets stay: unlike its other units they have a nal_ref_idc.
      else pushUnits(units.filter((unit) => (unit[0] & 0x60) !== 0));
    },
    pass: (packet) => parameterSets.note(packet),
    restart(): void {
      decoder.reset();
      pushUnits(parameterSets.units);
      restarted = true;
    },
  };
}

/** Loads any other codec. `options` must be the caller's own copy. */
export async function openPacketFeed(
  { bitstream, headers }: Track,
  options: DecoderOptions,
  counters: Counters,
): Promise<Feed> {
  // The decoder must see the very object that `update` changes.
  Object.assign(options, { description: headers });
  const decoder = await openDecoder(bitstream, options, counters, "packets");
  let pushed: Packet["headers"];
  return {
    decoder,
    push({ units: [data], headers }, timestamp): void {
      if (headers !== pushed) {
        headers?.forEach((header) => decoder.push(header));
      }
      pushed = headers;
      if (data && timestamp !== undefined) decoder.push(data, timestamp);
    },
    pass: () => {},
    restart(): void {
      // This may drop headers that the decoder has not read yet.
      decoder.reset();
      pushed = undefined;
    },
  };
}
