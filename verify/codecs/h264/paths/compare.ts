import { DecodeError } from "../../../../core/errors.ts";
import { loadH264Module } from "../../../../hw/host/h264/backend.ts";
import { SwitchingBackend } from "../../../../streams/codecs/h264/backends.ts";
import { engineOver } from "../engine.ts";
import { type Agreement, TwinBackend } from "./twin_backend.ts";

/**
 * Decodes an Annex B stream on both entropy paths, and holds them against each
 * other record by record, as far as the decoder takes the stream.
 *
 * @throws {PathMismatch} At the first slice in which they differ.
 */
export async function comparePaths(stream: Uint8Array): Promise<Agreement> {
  const modules = [await loadH264Module(), await loadH264Module(true)];
  const agreement = { slices: 0, records: 0, faults: 0 };
  const decoder = engineOver(
    () =>
      new SwitchingBackend((deep) =>
        new TwinBackend(modules[Number(deep)], agreement)
      ),
    { borrow: true },
  );
  try {
    decoder.push(stream);
    decoder.flush();
    while (decoder.next() !== "needs-input");
  } catch (error) {
    // A stream that is refused as a whole never gets to either path.
    if (!(error instanceof DecodeError)) throw error;
  } finally {
    decoder.dispose();
  }
  return agreement;
}
