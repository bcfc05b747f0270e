import { DecodeError } from "../../core/errors.ts";
import { StageStream } from "../stage/stage_stream.ts";
import { DatagramStage } from "./datagram_stage.ts";

/**
 * Reads a pcap or pcapng file, and gives the RTP and RTCP packets that it has
 * over UDP or RTSP: those of all senders, in the order of the file.
 *
 * @example Count a capture's packets
 * ```ts
 * import assert from "node:assert/strict";
 * import { CaptureStream } from "@framepipe/decoder/rtp";
 *
 * const file = await Deno.open("fixtures/camera.pcap");
 * const packets = file.readable.pipeThrough(new CaptureStream());
 * assert((await Array.fromAsync(packets)).length > 0);
 * ```
 */
export class CaptureStream extends StageStream<Uint8Array, Uint8Array> {
  /** Makes the stream. It ends with a `DecodeError` if it finds no packet. */
  constructor() {
    const datagrams = new DatagramStage();
    let ended = false;
    let gavePacket = false;
    super({
      get work(): number {
        return datagrams.work;
      },
      push: (bytes) => datagrams.push(bytes),
      flush(): void {
        ended = true;
        datagrams.flush();
      },
      next(): Uint8Array | "needs-input" | "pending" {
        const datagram = datagrams.next();
        if (typeof datagram === "object") {
          gavePacket = true;
          return datagram.payload.slice();
        }
        if (!ended || gavePacket || datagram === "pending") return datagram;
        throw datagrams.fault ??
          new DecodeError("unrecognized", "The input has no RTP packets");
      },
    }, "bytes");
  }
}
