/** Fragmented MP4 that holds only sound, as a playlist's rendition does. @module */
import type { AudioPacket } from "../../../../core/audio.ts";
import type { ByteReader } from "../../byte_reader.ts";
import type { DemuxContext } from "../../container.ts";
import { peekBox } from "./demuxer.ts";
import { parseFragment } from "./fragment.ts";
import { type Movie, readMovie } from "./movie.ts";
import { SoundReader } from "./sound.ts";

const MAX_MOOF_BYTES = 2 ** 20;

/** It ends early at a box that it cannot read, or if the sound cannot be copied. */
export async function* readSoundFragments(
  reader: ByteReader,
  context: DemuxContext,
): AsyncGenerator<AudioPacket> {
  const packets: AudioPacket[] = [];
  let movie: Movie | undefined, frames: SoundReader | undefined;
  for (let box; (box = await peekBox(reader)) && box.size < Infinity;) {
    const start = reader.position, end = start + box.size;
    reader.position += box.head;
    if (box.type === "moov") movie = await readMovie(reader, end, context);
    const { sound, defaults } = movie ?? {};
    if (movie && !sound) return;
    if (sound && box.type === "moof" && box.size <= MAX_MOOF_BYTES) {
      const body = await reader.read(box.size - box.head);
      frames ??= new SoundReader(
        reader,
        sound,
        (packet) => packets.push(packet),
      );
      frames.enter(
        sound,
        parseFragment(body, start, { defaults, video: sound }).runs,
      );
    } else if (box.type === "mdat") await frames?.readUpTo(end, Infinity);
    reader.position = end;
    yield* packets.splice(0);
  }
}
