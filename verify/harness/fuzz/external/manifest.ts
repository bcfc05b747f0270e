/**
 * A folder of streams and its `manifest.json`. That is a plain list, like the
 * corpus's, so each entry has the mark `"madeBy": "framepipe-fuzz", "version": 1`.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { md5Of } from "../../bytes.ts";
import { ProgramError } from "../../programs.ts";
import type { Expected } from "./output.ts";

const MARK = { madeBy: "framepipe-fuzz", version: 1 };

/** What an entry says beyond what its stream shows. */
export interface Label {
  /** Its name in the folder. */
  readonly file: string;
  readonly codec: string;
  readonly profile: string;
  /** A known fault of FFmpeg that the stream may meet. */
  readonly ffmpegFault?: string;
  /** The report, if a decoder failed on it. */
  readonly failure?: readonly string[];
}

export class StreamFolder {
  readonly #path: string;
  readonly #manifest: string;
  readonly #entries = new Map<string, Label>();

  /**
   * Makes the folder if need be. Streams of earlier runs stay listed.
   *
   * @throws {Error} If it cannot, or if the folder has a manifest of another kind.
   */
  constructor(path: string) {
    this.#path = path;
    this.#manifest = join(path, "manifest.json");
    Deno.mkdirSync(path, { recursive: true });
    for (const entry of existsSync(this.#manifest) ? this.#read() : []) {
      if (existsSync(join(path, entry.file))) {
        this.#entries.set(entry.file, entry);
      }
    }
    this.writeManifest();
  }

  /** Writes a stream, and gives its path. */
  add({ file, ...label }: Label, expected: Expected): string {
    const { bytes, forms, width, height, frames, format, tools } = expected;
    const md5 = md5Of(forms[0].data), path = join(this.#path, file);
    const entry = { file, md5, ...label, width, height, frames, format, tools };
    Deno.writeFileSync(path, bytes);
    this.#entries.set(file, { ...entry, ...MARK });
    return path;
  }

  writeManifest(): void {
    const text = JSON.stringify([...this.#entries.values()], null, 2);
    Deno.writeTextFileSync(this.#manifest, text + "\n");
  }

  #read(): Label[] {
    const text = Deno.readTextFileSync(this.#manifest);
    try {
      const entries: (Label & typeof MARK)[] = JSON.parse(text);
      const isOwn = entries.every(({ madeBy, version }) =>
        madeBy === MARK.madeBy && version === MARK.version
      );
      if (isOwn) return entries;
    } catch {
      // Whatever else it is, it must not be overwritten.
    }
    throw new ProgramError(
      `Cannot add to ${this.#manifest} as it is not a list of ${MARK.madeBy} version ${MARK.version}`,
    );
  }
}
