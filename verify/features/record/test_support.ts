/** What the tests of recording share. @module */
import type { AudioPacket, Packet } from "../../../mod.ts";
import { Mp4Stream } from "../../../streams/record/mod.ts";
import { concat } from "../../harness/bytes.ts";

type Packets =
  | Iterable<Packet | AudioPacket>
  | AsyncIterable<Packet | AudioPacket>;
type Options = ConstructorParameters<typeof Mp4Stream>[0];

/** The chunks of the MP4 file that `packets` make. */
export function chunksOf(
  packets: Packets,
  options?: Options,
): Promise<Uint8Array[]> {
  return Array.fromAsync(
    ReadableStream.from(packets).pipeThrough(new Mp4Stream(options)),
  );
}

/** That file, whole. */
export async function recorded(
  packets: Packets,
  options?: Options,
): Promise<Uint8Array> {
  return concat(...await chunksOf(packets, options));
}
