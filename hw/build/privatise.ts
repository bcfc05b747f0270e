/**
 * Moves the fields of a structure out of memory, into globals.
 *
 * Where an engine checks bounds in code, as Deno does, only a constant address
 * is free of the check. A thread's context has none, but its instance has
 * globals of its own, which need no check either.
 *
 * @module
 */
import { accessOf, constantOf, type Expression } from "./expressions.ts";

/** The loads and stores that a global can stand in for. */
const SCALAR = /^([if](?:32|64))\.(load|store)(8|16|32)?(_[su])?$/;

/**
 * Replaces the accesses of the `size` bytes at `start`. A field that is accessed
 * in more than one width, or whose address is taken, stays in memory.
 *
 * @throws {Error} If the code passes the structure on, or indexes it.
 */
export function privatise(
  module: Expression[],
  start: number,
  size: number,
): Expression[] {
  const isInside = (address: number): boolean =>
    address >= start && address < start + size;
  /** For each byte, the globals that would hold it. */
  const owners = Array.from({ length: size + 16 }, () => new Set<string>());
  const globals = new Map<string, string>();

  function visit(expression: Expression, rewrites: boolean): Expression {
    if (typeof expression === "string") return expression;
    const access = accessOf(expression);
    const address = access && constantOf(access.operands[0]) + access.offset;
    if (!access || !isInside(address!)) {
      const taken = constantOf(expression);
      if (taken === start || access && isInside(access.offset)) {
        throw new Error(
          "Cannot move the fields of a structure that is indexed",
        );
      }
      // The optimiser turns a choice of fields into a choice of addresses.
      if (isInside(taken)) owners[taken - start].add("memory");
      return expression.map((part) => visit(part, rewrites));
    }
    const { name, operands: [pointer, ...values] } = access;
    const rest = values.map((value) => visit(value, rewrites));
    const [, type = "v128", verb, bits, sign] = SCALAR.exec(name) ?? [];
    const width = Number(bits ?? type.slice(1));
    const offset = address! - start;
    const global = `$field${offset}_${type}_${width}`;
    const bytes = owners.slice(offset, offset + width / 8);
    for (const owner of bytes) owner.add(global);
    if (!rewrites || !verb || bytes.some((owner) => owner.size > 1)) {
      return [...expression.slice(0, expression.indexOf(pointer) + 1), ...rest];
    }
    globals.set(global, type);
    if (verb === "store") return ["global.set", global, ...rest];
    const value = ["global.get", global];
    if (!bits) return value;
    return sign === "_s"
      ? [`${type}.extend${bits}_s`, value]
      : [`${type}.and`, value, [`${type}.const`, `${2 ** width - 1}`]];
  }

  visit(module, false);
  return [
    ...visit(module, true),
    ...[...globals].map(([global, type]): Expression => [
      "global",
      global,
      ["mut", type],
      [`${type}.const`, "0"],
    ]),
  ];
}
