/** Ogg (RFC 3533), with Theora or VP8 video. @module */
import { identifyStream } from "../../../../core/ogg/contents.ts";
import type { OggVideo } from "../../../../core/ogg/mapping.ts";
import { PageReader } from "../../../../core/ogg/page_reader.ts";
import { ByteReader } from "../../byte_reader.ts";
import type { Container, TrackContext, TrackInfo } from "../../container.ts";
import type { ByteSource } from "../../sources/source.ts";
import { pixelShape } from "../pixel_shape.ts";
import { MAPPINGS, NAME, OggDemuxer, readPiece } from "./demuxer.ts";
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
  let video: OggVideo | undefined;
  while (tracks.length < MAX_STREAMS) {
    const page = pages.next();
    // All streams of a link begin before any goes on.
    if (page && !page.first) break;
    if (!page && !await readPiece(reader, pages)) break;
    if (!page) continue;
    const mapped = Object.values(MAPPINGS).map((map) => map(page.body)).find(
      Boolean,
    );
    const { codec, width, height } = mapped ?? {};
    tracks.push(
      codec
        ? { type: "video", codec, width, height }
        : identifyStream(page.body),
    );
    video ??= mapped;
  }
  // A later link of a chain may have video. If none has, the demuxer says so.
  const { codec = "theora", width, height, pixelAspectRatio: shape } = video ??
    {};
  const presentation = { pixelAspectRatio: shape && pixelShape(...shape) };
  return {
    name: NAME,
    tracks: tracks.filter(({ codec }) => codec !== "skeleton"),
    video: { id: codec, codec, width, height, presentation },
    seekable: source.size !== undefined,
    duration: (context) => findDuration(source, context),
    demux: (context) =>
      new OggDemuxer(new ByteReader(source, context), context),
  };
}
