/** Tells the codec of a track that mediabunny has found. @module */
import type { InputVideoTrack } from "mediabunny";
import type { Bitstream } from "../../../core/codecs.ts";
import { bitstreamIn } from "./signatures.ts";
import type { ByteSource } from "../sources/source.ts";

/** By mediabunny's name, MP4's sample entry or Matroska's CodecID. */
const BITSTREAMS: readonly (readonly [RegExp, Bitstream])[] = [
  [/^avc$/, "h264"],
  [/^(jpeg|mjpa|avdj|avrn|dmb1|v_mjpeg)$/i, "jpeg"],
  [/^[sh]263$/i, "h263"],
  [/^flv1$/i, "sorenson"],
  [/^v_theora$/i, "theora"],
];

/** Identifiers that stand for many codecs, and say which only in a further header. */
const WRAPPERS = /^(mp4v|V_MS\/VFW\/FOURCC|V_QUICKTIME)$/;

/** Matroska has its tracks before its first cluster. */
export const MATROSKA_HEAD_BYTES = 256 * 1024;

/** The name by which the tables here and in `refusals.ts` know a track's codec. */
export async function codecIdOf(track: InputVideoTrack): Promise<string> {
  const id = `${await track.getInternalCodecId()}`;
  return id === "encv" ? id : await track.getCodec() ?? id;
}

/** Whether `bitstreamOf` may know the codec. */
export function mayDecode(id: string): boolean {
  return WRAPPERS.test(id) || BITSTREAMS.some(([known]) => known.test(id));
}

/** The codec of a track whose first sample is `data`, if it can be decoded. */
export function bitstreamOf(
  id: string,
  data: ArrayLike<number> = [],
): Bitstream | undefined {
  if (!WRAPPERS.test(id)) {
    return BITSTREAMS.find(([known]) => known.test(id))?.[1];
  }
  return bitstreamIn(data);
}

/** Keeps the start of a Matroska file as it is read, for `theoraHeadersIn`. */
export function keepHead(source: ByteSource, head: Uint8Array): ByteSource {
  let position = 0;
  const keep = (bytes: Uint8Array, at: number): Uint8Array => {
    if (at < head.length) head.set(bytes.subarray(0, head.length - at), at);
    return bytes;
  };
  return {
    get size(): number | undefined {
      return source.size;
    },
    read: async (start, end) => keep(await source.read(start, end), start),
    stream(): ReadableStream<Uint8Array> {
      const reader = source.stream().getReader();
      return new ReadableStream({
        async pull(controller): Promise<void> {
          const { value } = await reader.read();
          if (!value) return controller.close();
          controller.enqueue(keep(value, position));
          position += value.length;
        },
        cancel: (reason) => reader.cancel(reason),
      }, { highWaterMark: 0 });
    },
    close: () => source.close(),
  };
}

/**
 * The first CodecPrivate element that has Theora's headers. mediabunny keeps
 * that of a codec which it does not know to itself.
 */
export function theoraHeadersIn(head: Uint8Array): Uint8Array | undefined {
  for (let at = 0; (at = head.indexOf(0x63, at) + 1) > 0;) {
    if (head[at] !== 0xa2) continue;
    const sizeLength = Math.clz32(head[at + 1]) - 23;
    const start = at + 1 + sizeLength;
    // Three packets, of which the first, the identification header, has 42 bytes.
    if (head[start] !== 2 || head[start + 1] !== 42) continue;
    const size = head.subarray(at + 2, start)
      .reduce(
        (size, byte) => size * 256 + byte,
        head[at + 1] & 0xff >> sizeLength,
      );
    return head.slice(start, start + size);
  }
}
