/** Decodes a module of the npm package. Hex gzips a fifth smaller than base64. */
export function fromHex(text: string): Uint8Array<ArrayBuffer> {
  const native = Uint8Array as {
    fromHex?(text: string): Uint8Array<ArrayBuffer>;
  };
  if (native.fromHex) return native.fromHex(text);
  const bytes = new Uint8Array(text.length / 2);
  for (let i = 0; i < bytes.length; i++) {
    // The letters have bit 6 set, and their low bits count from 1.
    const high = text.charCodeAt(2 * i), low = text.charCodeAt(2 * i + 1);
    bytes[i] = (high + 9 * (high >> 6)) << 4 | (low + 9 * (low >> 6)) & 15;
  }
  return bytes;
}
