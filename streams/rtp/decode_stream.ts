import type { AudioPacket } from "../../core/audio.ts";
import type { Controls } from "../../core/controls.ts";
import type { AccessUnit, RtpOptions } from "../../core/rtp/types.ts";
import { DecoderContext, type DecoderStats } from "../decode/context.ts";
import { checkOptions } from "../decode/option_rules.ts";
import type { Frame } from "../frame/frame.ts";
import { DECODER_RULES, type FrameStreamOptions } from "../decode/options.ts";
import { StageStream } from "../stage/stage_stream.ts";
import { RTP_RULES } from "./options.ts";
import { type Packets, PacketStage } from "./packet_stage.ts";
import { RtpReceiver } from "./receiver.ts";
import { UnitDecoder } from "./unit_decoder.ts";

/** Options for {@linkcode RtpDecodeStream}. */
export interface RtpDecodeOptions extends RtpOptions, FrameStreamOptions {}

/**
 * Decodes RTP packets, or the access units that a receiver has made of them, to
 * frames. Loss is concealed, and told to `onEvent`.
 *
 * @example Decode the packets of a capture
 * ```ts
 * import { CaptureStream, RtpDecodeStream } from "@framepipe/decoder/rtp";
 *
 * const frames = (await Deno.open("fixtures/camera.pcap")).readable
 *   .pipeThrough(new CaptureStream())
 *   .pipeThrough(new RtpDecodeStream());
 * for await (const frame of frames) frame.close();
 * ```
 */
export class RtpDecodeStream
  extends StageStream<Packets | AccessUnit | AudioPacket, Frame> {
  /** For counts, the time of day and key frame requests. It sees packets only. */
  readonly receiver: RtpReceiver;
  readonly #context: DecoderContext;

  /**
   * Makes the stream. The codec is loaded at the first access unit.
   *
   * @throws {DecodeError} If `options.tracks` has no video that can be decoded.
   */
  constructor(options: RtpDecodeOptions = {}) {
    checkOptions(options, { ...DECODER_RULES, ...RTP_RULES });
    const context = new DecoderContext(options);
    const receiver = new RtpReceiver(options);
    super(
      new UnitDecoder<Packets | AccessUnit>(new PacketStage(receiver), context),
      "objects",
      { borrow: context.options.borrow },
    );
    this.receiver = receiver;
    this.#context = context;
  }

  /** The decoder's counters. Those of the packets are the receiver's. */
  get stats(): DecoderStats {
    return this.#context.stats;
  }

  /** Changes controls, from the next picture that is begun. */
  update(controls: Controls): void {
    this.#context.update(controls);
  }
}
