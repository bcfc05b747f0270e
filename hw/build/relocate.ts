/**
 * Makes the addresses within one block of memory relative to an imported global,
 * as a linker would.
 *
 * The source is compiled as if the block lay at `PLACEHOLDER`. So its addresses
 * are constants, which fold into each other and into the offsets of loads, just
 * as in a module where the block is fixed. Afterwards each function that has one
 * reads the global once, and addresses the block from that local.
 *
 * @module
 */
import {
  type Access,
  accessOf,
  constantOf,
  type Expression,
  print,
} from "./expressions.ts";

/** An address near which no other constant of a module lies. */
export const PLACEHOLDER = 0x5bd30000;
/** How far from the placeholder an address may be, with what was folded into it. */
const REACH = 0x100000;

const BASE = ["local.get", "$relocation"];

function isPlaced(address: number): boolean {
  return Math.abs(address - PLACEHOLDER) < REACH;
}

function relocateConstant(value: number): Expression {
  if (isPlaced(value)) {
    return ["i32.add", BASE, ["i32.const", `${value - PLACEHOLDER}`]];
  }
  if (isPlaced(-value)) {
    return ["i32.sub", ["i32.const", `${value + PLACEHOLDER}`], BASE];
  }
  return ["i32.const", `${value}`];
}

function relocateAccess(
  { name, offset, immediates, operands }: Access,
): Expression {
  let [pointer, ...values] = operands.map(relocateExpression);
  const fixed = constantOf(operands[0]) + offset;
  if (isPlaced(fixed) && fixed >= PLACEHOLDER) {
    [pointer, offset] = [BASE, fixed - PLACEHOLDER];
  } else if (isPlaced(offset)) {
    const start = Math.min(offset, PLACEHOLDER);
    pointer = ["i32.add", pointer, relocateConstant(start)];
    offset -= start;
  }
  return [name, `offset=${offset}`, ...immediates, pointer, ...values];
}

function relocateExpression(expression: Expression): Expression {
  if (typeof expression === "string") return expression;
  if (expression[0] === "i32.const") {
    return relocateConstant(constantOf(expression));
  }
  const access = accessOf(expression);
  return access ? relocateAccess(access) : expression.map(relocateExpression);
}

function relocateFunction(func: Expression[]): Expression {
  const parts = func.map(relocateExpression);
  if (!print(parts).includes(print(BASE))) return func;
  const body = parts.findIndex((part) =>
    typeof part !== "string" &&
    !["export", "type", "param", "result", "local"].includes(part[0] as string)
  );
  return parts.toSpliced(
    body,
    0,
    ["local", "$relocation", "i32"],
    ["local.set", "$relocation", ["global.get", "$relocation"]],
  );
}

/** Moves the block to the global `env.NAME`. */
export function relocate(
  [keyword, ...fields]: Expression[],
  name: string,
): Expression[] {
  return [
    keyword,
    ["import", '"env"', `"${name}"`, ["global", "$relocation", "i32"]],
    ...fields.map((field) =>
      field[0] === "func" ? relocateFunction(field as Expression[]) : field
    ),
  ];
}
