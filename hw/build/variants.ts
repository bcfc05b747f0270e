/** The builds of one codec's source: for 8-bit or deep samples, and for threads. @module */
import { MAX_PAGES, PAGE_SIZE } from "../host/runtime/wasm.ts";
import type { ModuleSpec } from "./compile.ts";
import { type Expression, print } from "./expressions.ts";
import { privatise } from "./privatise.ts";
import { PLACEHOLDER, relocate } from "./relocate.ts";
import { declareTables, type Tables } from "./tables.ts";

/** What sets the builds of a codec apart. */
export interface Variant {
  readonly deep?: boolean;
  readonly threaded?: boolean;
}

/** The source of a codec. */
export interface CodecSource {
  /** It has `main.ts` and, as the entry for threads, `threads/main.ts`. */
  readonly folder: string;
  /** The address of the context, behind the tables. A context has under 1 MB. */
  readonly contextStart: number;
  /** The end of the context. A constant address needs no bounds check below it. */
  readonly heapStart?: number;
  /** The bytes at the start of a context that hold scalars, if any do: see `privatise`. */
  readonly fieldsSize?: number;
  /** The exports of `tables.ts`. */
  readonly tables: Tables;
  /** Further source text for `variant.ts`. */
  readonly parameters?: string;
}

/** One build of a codec. It adds `variant.ts` and `tables.ts` to the folder. */
export function variantSpec(
  { folder, contextStart, heapStart, fieldsSize = 0, tables, parameters = "" }:
    CodecSource,
  { deep = false, threaded = false }: Variant,
): ModuleSpec {
  const variant = `
/** The address of the thread's context. With threads, the build relocates it. */
export const CONTEXT: usize = ${threaded ? PLACEHOLDER : contextStart};
/** Whether other threads may be decoding the pictures that this one reads. */
export const THREADED = ${threaded};
export const DEEP = ${deep};
export type Sample = ${deep ? "u16" : "u8"};
export const SAMPLE_SIZE = ${deep ? 2 : 1};
${parameters}`;
  const generated = {
    [`${folder}/variant.ts`]: variant,
    // For the source that several codecs share.
    "hw/asm/variant.ts": `export * from "${
      folder.replace("hw/asm", ".")
    }/variant.ts";`,
    [`${folder}/tables.ts`]: declareTables(tables),
  };
  return threaded
    ? threadedSpec(
      { entry: `${folder}/threads/main.ts`, generated },
      fieldsSize,
    )
    : {
      entry: `${folder}/main.ts`,
      generated,
      flags: heapStart
        ? [`--initialMemory=${Math.ceil(heapStart / PAGE_SIZE)}`]
        : [],
    };
}

/**
 * Makes a module one for a `WorkerPool`. Its `CONTEXT` must be `PLACEHOLDER`, and
 * its entry must export `runCommand`: see `hw/asm/threads/main.ts`.
 */
function threadedSpec(spec: ModuleSpec, fieldsSize: number): ModuleSpec {
  const codec = `export * from "${spec.entry.replace("hw/asm/", "../")}";`;
  return {
    ...spec,
    entry: "hw/asm/threads/main.ts",
    generated: { ...spec.generated, "hw/asm/threads/codec.ts": codec },
    flags: [
      "--enable=threads",
      "--sharedMemory",
      `--maximumMemory=${MAX_PAGES}`,
    ],
    link(module): Expression[] {
      checkWaits(module);
      return relocate(
        fieldsSize ? privatise(module, PLACEHOLDER, fieldsSize) : module,
        "context",
      );
    },
  };
}

/**
 * See `sleepWhile` in `hw/asm/threads/progress.ts`.
 *
 * @throws {Error} If a function that waits does anything else.
 */
function checkWaits(module: Expression[]): void {
  const alone =
    /^\(func \S+( \((type|param) [^()]+\))* \(drop \(memory\.atomic\.wait32( \([^()]+\)){3}\)\)\)$/;
  for (const func of module.map(print)) {
    if (!func.includes("atomic.wait") || alone.test(func)) continue;
    throw new Error(
      `Cannot have atomic.wait in ${
        func.split(" ")[1]
      }, as Node 20 would corrupt its locals: call sleepWhile, and do not inline it`,
    );
  }
}
