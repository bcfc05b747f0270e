/** Decodes JPEG pictures in an instance of the module. @module */
import type {
  DamageSink,
  Reconstructor,
} from "../../../core/process/simple_codec.ts";
import type { Controls } from "../../../core/controls.ts";
import type { EntropyDecoder, Records } from "../../../core/jpeg/entropy.ts";
import type { JpegHeader } from "../../../core/jpeg/reader.ts";
import { decodeScans } from "../../../core/jpeg/scans.ts";
import type { Plane } from "../../../core/picture.ts";
import { PlainInstance } from "../runtime/arena.ts";
import { BlockWriter } from "./block_writer.ts";
import { HuffmanTables } from "./huffman_tables.ts";
import {
  HEAP_START,
  INPUT_LEAD,
  RECORD,
  RECORD_BYTES,
  SLACK,
} from "./layout.ts";
import type { JpegExports, JpegInstance } from "./module.ts";
import { PackedDecoder } from "./packed_decoder.ts";
import { framePlanes } from "./planes.ts";
import { planSurface, type Surface, surfaceKey } from "./surface.ts";

/** The software entropy path. */
export type SoftwarePath = (records: Records) => EntropyDecoder;

/** What is held from the first picture on. */
interface Workspace {
  readonly instance: JpegInstance;
  readonly tables: HuffmanTables;
  plan?: { readonly key: string; readonly surface: Surface };
  input?: { readonly at: number; readonly size: number };
}

export class JpegReconstructor implements Reconstructor<JpegHeader> {
  readonly #module: WebAssembly.Module;
  readonly #software: SoftwarePath | undefined;
  #workspace: Workspace | undefined;

  constructor(module: WebAssembly.Module, software?: SoftwarePath) {
    this.#module = module;
    this.#software = software;
  }

  decode(header: JpegHeader, report: DamageSink, controls: Controls): Plane[] {
    const workspace = this.#workspace ??= this.#acquire();
    const { instance, tables } = workspace, software = this.#software;
    const surface = surfaceFor(workspace, header);
    const input = software ? 0 : inputFor(workspace, header);
    const place = { instance, tables, surface, input, software };
    decodePicture(header, place, controls.concealment, report);
    return framePlanes(instance, surface, header.output);
  }

  dispose(): void {
    this.#workspace?.instance.release();
    this.#workspace = undefined;
  }

  #acquire(): Workspace {
    const instance = PlainInstance.acquire<JpegExports>(
      this.#module,
      HEAP_START,
    );
    instance.bytes.fill(0, RECORD, RECORD + RECORD_BYTES);
    return { instance, tables: new HuffmanTables(instance) };
  }
}

/** Where a picture is decoded, and by which entropy path. */
export interface Place extends Pick<Workspace, "instance" | "tables"> {
  readonly surface: Surface;
  /** A buffer for any segment, as `PackedDecoder` takes it. */
  readonly input: number;
  readonly software?: SoftwarePath;
}

/** Decodes a picture over the one that its surface holds. */
export function decodePicture(
  { images, output }: JpegHeader,
  { instance, tables, surface, input, software }: Place,
  concealment: Controls["concealment"],
  report: DamageSink,
): void {
  const before = concealment === "frame-copy"
    ? surface.components.map(({ at, size }) =>
      instance.bytes.slice(at, at + size)
    )
    : [];
  let isDamaged = false;
  images.forEach((image, field) => {
    const writer = new BlockWriter(instance, surface, output, field);
    const path = software?.(writer) ??
      new PackedDecoder(instance, tables, writer, input);
    decodeScans(image, output, writingWith(writer, path), writer, (error) => {
      isDamaged = true;
      report(error);
    });
    writer.finish();
  });
  if (!isDamaged) return;
  before.forEach((copy, i) =>
    instance.bytes.set(copy, surface.components[i].at)
  );
}

/** Shows each scan to the writer, and then to the entropy path. */
function writingWith(
  writer: BlockWriter,
  path: EntropyDecoder,
): EntropyDecoder {
  return {
    beginScan(scan): void {
      writer.beginScan(scan);
      path.beginScan(scan);
    },
    decodeInterval: path.decodeInterval.bind(path),
  };
}

function surfaceFor(workspace: Workspace, header: JpegHeader): Surface {
  const { instance } = workspace, { images: [{ frame }], output } = header;
  const key = surfaceKey(header);
  if (workspace.plan?.key === key) return workspace.plan.surface;
  workspace.plan = workspace.input = undefined;
  instance.reset();
  const surface = planSurface(frame, output, (size, value) => {
    const at = instance.allocate(size);
    if (value !== 0) instance.bytes.fill(value, at, at + size);
    return at;
  });
  workspace.plan = { key, surface };
  return surface;
}

/** A buffer that is outgrown stays behind, so each is twice the last at least. */
function inputFor(workspace: Workspace, { images }: JpegHeader): number {
  const longest = Math.max(...images.map(({ data }) => data.length));
  const needed = INPUT_LEAD + longest + SLACK;
  if (!workspace.input || workspace.input.size < needed) {
    const size = Math.max(needed, 2 * (workspace.input?.size ?? 0));
    workspace.input = { at: workspace.instance.allocate(size), size };
  }
  return workspace.input.at;
}
