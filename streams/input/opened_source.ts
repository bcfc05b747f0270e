/** A source that is opened once, and read by any number of jobs. @module */
import type { Format } from "../../core/signatures.ts";
import type { DecoderOptions } from "../decode/options.ts";
import type { Container, TrackContext } from "./container.ts";
import { formatOf, openContainer } from "./open.ts";
import {
  type ByteSource,
  openSource,
  sizedSource,
  type SourceOptions,
  type VideoSource,
} from "./sources/source.ts";

const HOLDING_STEP = 2 ** 20;

export class OpenedSource {
  /** Closing this does nothing: it belongs to all. */
  readonly bytes: ByteSource;
  readonly format: Format;
  /** Fires at `close`. */
  readonly signal: AbortSignal;
  readonly #closing: AbortController;
  #container: Container | undefined;

  /** A source that cannot seek is read to its end and held, up to `maxBufferBytes`. */
  static async open(
    source: VideoSource,
    options: DecoderOptions & SourceOptions,
  ): Promise<OpenedSource> {
    const closing = new AbortController();
    const signal = AbortSignal.any(
      [closing.signal, options.signal ?? []].flat(),
    );
    const bytes = await openSource(source, { ...options, signal });
    signal.addEventListener("abort", () => bytes.close());
    try {
      for (let at = 0; bytes.size === undefined; at += HOLDING_STEP) {
        signal.throwIfAborted();
        await bytes.read(at, at + 1);
      }
      signal.throwIfAborted();
      const shared = {
        ...sizedSource(bytes.size, (from, to) => bytes.read(from, to)),
        url: bytes.url,
        close(): void {},
      };
      const format = await formatOf(shared, options);
      return new OpenedSource(shared, format, signal, closing);
    } catch (error) {
      const reason = signal.aborted ? signal.reason : error;
      bytes.close();
      // A signal that has a listener lives as long as the caller's, unless it fires.
      closing.abort();
      throw reason;
    }
  }

  private constructor(
    bytes: ByteSource,
    format: Format,
    signal: AbortSignal,
    closing: AbortController,
  ) {
    this.bytes = bytes;
    this.format = format;
    this.signal = signal;
    this.#closing = closing;
  }

  /** Its index is read once. Only a live playlist is opened for each job. */
  async container(context: TrackContext): Promise<Container> {
    const container = this.#container ??
      await openContainer(this.bytes, this.format, context);
    if (container.seekable) this.#container = container;
    return container;
  }

  close(): void {
    this.#closing.abort(
      new DOMException(
        "Cannot use the video as it is closed",
        "InvalidStateError",
      ),
    );
  }
}
