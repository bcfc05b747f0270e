/** Bytes in a page of WebAssembly memory. */
export const PAGE_SIZE = 65536;
/** Addresses stay positive as i32, on both sides. */
export const MAX_PAGES = 32767;

/** Rounds up to whole cache lines. */
export function align(size: number): number {
  return Math.ceil(size / 64) * 64;
}

/** Decodes a module that `deno task build` embedded as base64. */
export function decodeEmbedded(base64: string): Uint8Array<ArrayBuffer> {
  const native = Uint8Array as {
    fromBase64?(text: string): Uint8Array<ArrayBuffer>;
  };
  if (native.fromBase64) return native.fromBase64(base64);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/**
 * What a `.ts` file of `hw/modules/` exports: base64. The npm package has bytes in
 * its place, and for Cloudflare Workers the compiled module.
 */
export type Embedded = string | Uint8Array<ArrayBuffer> | WebAssembly.Module;

/** Imports such a file. */
export type EmbeddedImport = () => Promise<{ readonly WASM: Embedded }>;

/** The module as it is, or else what `compile` makes of its bytes. */
export function compiled<T>(
  wasm: Embedded,
  compile: (bytes: Uint8Array<ArrayBuffer>) => T,
): WebAssembly.Module | T {
  if (typeof wasm === "string") return compile(decodeEmbedded(wasm));
  return ArrayBuffer.isView(wasm)
    ? compile(wasm as Uint8Array<ArrayBuffer>)
    : wasm;
}

/**
 * Gives a function that imports and compiles an embedded module, once. The
 * import stays with the caller, where a bundler can see its path.
 */
export function embeddedLoader(
  load: EmbeddedImport,
): () => Promise<WebAssembly.Module> {
  let module: Promise<WebAssembly.Module> | undefined;
  return () =>
    module ??= load().then(({ WASM }) =>
      compiled(WASM, (bytes) => WebAssembly.compile(bytes))
    );
}
