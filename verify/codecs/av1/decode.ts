/** Runs the public decoder over a file. @module */
import { type DecoderOptions, DecodeStream, type Frame } from "../../../mod.ts";
import { samplesOf } from "../../harness/bytes.ts";

/** The samples of each frame, and the message of each damage event. `look` sees each frame. */
export async function decodeFile(
  file: Uint8Array,
  options: DecoderOptions = {},
  look?: (frame: Frame) => void,
): Promise<{ pictures: Uint8Array[]; damage: string[] }> {
  const pictures: Uint8Array[] = [], damage: string[] = [];
  const decoder = new DecodeStream({
    ...options,
    borrow: true,
    onEvent(event) {
      if (event.type === "damage") damage.push(event.error.message);
    },
  });
  for await (const frame of ReadableStream.from([file]).pipeThrough(decoder)) {
    look?.(frame);
    pictures.push(samplesOf(frame));
  }
  return { pictures, damage };
}
