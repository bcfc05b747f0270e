/** What a Cloudflare Worker gets when it imports a `.wasm` file. */
declare const compiled: WebAssembly.Module;
export default compiled;
