/** The sound in the packets of a transport stream. @module */
import { AudioStream } from "./audio_stream.ts";
import { readPesHeader } from "./pes.ts";
import { pidAt, type Programs } from "./programs.ts";

/** Behind the adaptation field, if there is one. */
export function payloadStart(bytes: Uint8Array, at: number): number {
  return at + (bytes[at + 3] & 0x20 ? 5 + bytes[at + 4] : 4);
}

/** Follows the first PID whose sound can be copied. */
export class TransportAudio {
  readonly #programs: Programs;
  #pid: number | undefined;
  /** continuity_counter of its last packet. */
  #counter: number | undefined;

  constructor(programs: Programs) {
    this.#programs = programs;
  }

  /** Takes any packet. */
  read(packet: Uint8Array, audio: AudioStream): void {
    const pid = pidAt(packet, 1),
      codec = this.#programs.entries.get(pid)?.codec;
    // Of several programs, only the video's has its clock.
    if (!AudioStream.takes(codec) || this.#programs.types.size > 1) return;
    if (pid !== (this.#pid ??= pid) || !(packet[3] & 0x10)) return;
    const starts = (packet[1] & 0x40) !== 0, counter = packet[3] & 15;
    const step = counter - (this.#counter ?? counter) & 15;
    this.#counter = counter;
    // Some muxers never count, and segments that are joined each count from the start.
    if (step > 1 && !(starts && counter <= 1)) audio.lose();
    const payload = packet.subarray(payloadStart(packet, 0));
    const header = starts ? readPesHeader(payload) : undefined;
    audio.push(codec!, payload.subarray(header?.length), header?.time);
  }
}
