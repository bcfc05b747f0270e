/** Ogg (RFC 3533), with Theora video. @module */
import { DecodeError } from "../../../../core/errors.ts";
import { identifyStream } from "../../../../core/ogg/contents.ts";
import { PageReader } from "../../../../core/ogg/page_reader.ts";
import { tryIdentification } from "../../../../core/theora/clock.ts";
import {
  headerTypeOf,
  IDENTIFICATION_HEADER,
} from "../../../../core/theora/identification.ts";
import { ByteReader } from "../../byte_reader.ts";
import type { Container, TrackContext, TrackInfo } from "../../container.ts";
import type { ByteSource } from "../../sources/source.ts";
import { NAME, OggDemuxer, readPiece } from "./demuxer.ts";
import { findDuration } from "./end.ts";

const MAX_STREAMS = 256;

/** See `ContainerOpener`. */
export async function openOgg(
  source: ByteSource,
  context: TrackContext,
): Promise<Container> {
  const reader = ByteReader.forHeaders(source, context, NAME);
  const pages = new PageReader(() => {});
  const tracks: TrackInfo[] = [];
  while (tracks.length < MAX_STREAMS) {
    const page = pages.next();
    // All streams of a link begin before any goes on.
    if (page && !page.first) break;
    if (page) tracks.push(infoOf(page.body));
    else if (!await readPiece(reader, pages)) break;
  }
  return {
    name: NAME,
    tracks: tracks.filter(({ codec }) => codec !== "skeleton"),
    // A later link of a chain may have video. If none has, the demuxer says so.
    video: {
      ...tracks.find(({ type }) => type === "video"),
      id: "theo",
      codec: "theora",
    },
    seekable: source.size !== undefined,
    duration: (context) =>
      source.size === undefined
        ? Promise.resolve(undefined)
        : findDuration(source, context).catch((error) => {
          if (!(error instanceof DecodeError)) throw error;
          return undefined;
        }),
    demux: (context) =>
      new OggDemuxer(new ByteReader(source, context), context),
  };
}

function infoOf(packet: Uint8Array): TrackInfo {
  if (headerTypeOf(packet) !== IDENTIFICATION_HEADER) {
    return identifyStream(packet);
  }
  const { width, height } = tryIdentification(packet)?.picture ?? {};
  return { type: "video", codec: "theora", width, height };
}
