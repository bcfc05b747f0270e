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
    const { images, output } = header;
    const workspace = this.#workspace ??= this.#acquire();
    const { instance, tables } = workspace;
    const surface = surfaceFor(workspace, header);
    const input = this.#software ? 0 : inputFor(workspace, header);
    const before = controls.concealment === "frame-copy"
      ? surface.components.map(({ at, size }) =>
        instance.bytes.slice(at, at + size)
      )
      : [];
    let isDamaged = false;
    images.forEach((image, field) => {
      const writer = new BlockWriter(instance, surface, output, field);
      const path = this.#software?.(writer) ??
        new PackedDecoder(instance, tables, writer, input);
      decodeScans(image, output, writingWith(writer, path), writer, (error) => {
        isDamaged = true;
        report(error);
      });
      writer.finish();
    });
    if (isDamaged) {
      before.forEach((copy, i) =>
        instance.bytes.set(copy, surface.components[i].at)
      );
    }
    return framePlanes(instance, surface, output);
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

function surfaceFor(
  workspace: Workspace,
  { images, output }: JpegHeader,
): Surface {
  const { instance } = workspace, { frame } = images[0];
  const key = surfaceKey(frame, output);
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
