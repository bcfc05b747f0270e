import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** Where the public test streams lie, unless `--corpus` says otherwise. */
export const DEFAULT_CORPUS: string = fileURLToPath(
  new URL("../../../shared/corpus", import.meta.url),
);

/** One stream of the corpus, as `manifest.json` describes it. */
export interface Entry {
  /** Path under the corpus folder. */
  readonly file: string;
  readonly group: string;
  /** What the stream shows, such as its codec and its coding tools. */
  readonly features?: readonly string[];
  /** Cropped size of the first frame. */
  readonly width?: number;
  readonly height?: number;
  readonly frames?: number;
  /** Of all raw output. Absent where no output is the only right one. */
  readonly md5?: string;
  /** Whether `FILE.framemd5` lists the start of each frame's MD5. */
  readonly frame_md5?: boolean;
  /** The file that holds the same pictures. */
  readonly same_as?: string;
  /** Tells apart the entries of a capture that holds several streams. */
  readonly ssrc?: number;
  /** The session description that goes with a capture. */
  readonly sdp?: string;
  /** The frames before a loss, and those after recovery. */
  readonly clean_prefix?: { readonly frames: number; readonly md5: string };
  readonly clean_suffix?: { readonly frames: number; readonly md5: string };
  /** What a session description describes. */
  readonly codec?: string;
  readonly payload_type?: number;
}

/** Reads the entries of `manifest.json`, and of each `manifest-NAME.json`. */
export function readManifest(corpus: string): Entry[] {
  return [...Deno.readDirSync(corpus)].map(({ name }) => name)
    .filter((name) => /^manifest.*\.json$/.test(name)).sort()
    .flatMap((name) => JSON.parse(Deno.readTextFileSync(join(corpus, name))));
}

/** The files of raw H.264 that have `match` in their name. */
export function rawH264Files(corpus: string, match: string): string[] {
  return readManifest(corpus).map(({ file }) => file)
    .filter((file) =>
      /\.(h?264|26l|jsv|jvt|avc)$/.test(file) && file.includes(match)
    );
}

/** A name that no other entry has. */
export function nameOf({ file, ssrc }: Entry): string {
  return ssrc === undefined ? file : `${file}#${ssrc}`;
}

/** The start of each frame's MD5, where the corpus has them. */
export function readFrameMd5s(
  corpus: string,
  entry: Entry,
): string[] | undefined {
  if (!entry.frame_md5) return undefined;
  const path = join(corpus, `${entry.file}.framemd5`);
  return Deno.readTextFileSync(path).trim().split(/\s+/);
}
