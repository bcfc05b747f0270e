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

/** Imports a `.ts` file of `hw/modules/`. */
export type EmbeddedImport = () => Promise<{ readonly WASM: string }>;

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
      WebAssembly.compile(decodeEmbedded(WASM))
    );
}
