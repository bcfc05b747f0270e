import type { AccessUnit, RtpOptions } from "../../core/rtp/types.ts";
import { StageStream } from "../stage/stage_stream.ts";
import { type Packets, PacketStage } from "./packet_stage.ts";
import { RtpReceiver } from "./receiver.ts";

/**
 * Turns RTP packets into access units, in decoding order.
 *
 * @example Count the key frames of a capture
 * ```ts
 * import assert from "node:assert/strict";
 * import { AccessUnitStream, CaptureStream } from "@framepipe/decoder/rtp";
 *
 * const units = (await Deno.open("fixtures/camera.pcap")).readable
 *   .pipeThrough(new CaptureStream())
 *   .pipeThrough(new AccessUnitStream());
 * assert((await Array.fromAsync(units)).some((unit) => unit.key));
 * ```
 */
export class AccessUnitStream extends StageStream<Packets, AccessUnit> {
  /** For counts, the time of day and key frame requests. */
  readonly receiver: RtpReceiver;

  /**
   * Makes the stream.
   *
   * @throws {DecodeError} If `options.tracks` has no video that can be decoded.
   */
  constructor(options: RtpOptions = {}) {
    const receiver = new RtpReceiver(options);
    super(new PacketStage(receiver), "objects");
    this.receiver = receiver;
  }
}
