/** Decodes through the public API, and keeps all that came out. @module */
import assert from "node:assert/strict";
import {
  DecodeError,
  H263Decoder,
  type H263DecoderOptions,
} from "../../../mod.ts";
import { samplesOf } from "../../harness/bytes.ts";

export const PATHS = ["packed", "software"] as const;

export interface Outcome {
  readonly frames: Uint8Array[];
  readonly timestamps: number[];
  readonly concealed: boolean[];
  /** The code and message of each damage, and of an error that ended decoding. */
  readonly errors: string[];
}

/** Far more calls than any input here has bytes. */
const MAX_STEPS = 100_000;

export async function decode(
  chunks: readonly Uint8Array[],
  options: H263DecoderOptions = {},
): Promise<Outcome> {
  const outcome: Outcome = {
    frames: [],
    timestamps: [],
    concealed: [],
    errors: [],
  };
  const note = ({ code, message }: DecodeError): void =>
    void outcome.errors.push(`${code}: ${message}`);
  const decoder = await H263Decoder.create({
    ...options,
    onEvent: (event) => event.type === "damage" && note(event.error),
  });
  try {
    for (const chunk of chunks) decoder.push(chunk);
    decoder.flush();
    for (
      let step = 0, frame;
      (frame = decoder.next()) !== "needs-input";
      step++
    ) {
      assert.ok(step < MAX_STEPS, "The decoder never asks for input");
      if (frame === "pending") continue;
      outcome.frames.push(samplesOf(frame));
      outcome.timestamps.push(frame.timestamp);
      outcome.concealed.push(frame.concealed);
      frame.close();
    }
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    note(error);
  } finally {
    decoder.dispose();
  }
  return outcome;
}

/** Says where frames first differ, which is of more use than all their bytes. */
export function assertFrames(
  actual: readonly Uint8Array[],
  expected: readonly Uint8Array[],
  what: string,
): void {
  const sizes = (frames: readonly Uint8Array[]): number[] =>
    frames.map(({ length }) => length);
  assert.deepEqual(
    sizes(actual),
    sizes(expected),
    `${what}: other frames came`,
  );
  expected.forEach((samples, i) => {
    const at = samples.findIndex((value, at) => value !== actual[i][at]);
    if (at < 0) return;
    assert.fail(
      `${what}: sample ${at} of frame ${i} is ${actual[i][at]}, not ${
        samples[at]
      }`,
    );
  });
}
