/** Helps to compute tables, and writes them as AssemblyScript. @module */

/** Constants by name. A number stands as it is, and an array holds bytes. */
export type Tables = Readonly<
  Record<string, number | readonly number[] | ArrayBufferView>
>;

/** A source file that exports each number, and the address of each table. */
export function declareTables(tables: Tables): string {
  return Object.entries(tables).map(([name, value]) => {
    if (typeof value === "number") return `export const ${name} = ${value};`;
    const bytes = ArrayBuffer.isView(value)
      ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
      : Uint8Array.from(value);
    return `export const ${name} = memory.data<u8>([${bytes}], 16);`;
  }).join("\n");
}

/** The integers from 0 up to, and without, `length`. */
export function range(length: number): number[] {
  return times(length, (i) => i);
}

/** A table of `length` entries, each computed from its index. */
export function times<T>(length: number, make: (index: number) => T): T[] {
  return Array.from({ length }, (_, index) => make(index));
}
