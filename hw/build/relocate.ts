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

/** An address near which no other constant of a module lies. */
export const PLACEHOLDER = 0x5bd30000;
/** How far from the placeholder an address may be, with what was folded into it. */
const REACH = 0x20000;

/** An expression of the text format. */
type Expression = string | Expression[];

const BASE = ["local.get", "$relocation"];

function parse(text: string): Expression[] {
  const stack: Expression[][] = [[]];
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|[()]|[^\s()]+/g)) {
    if (token === "(") stack.push([]);
    else if (token === ")") stack[stack.length - 2].push(stack.pop()!);
    else stack[stack.length - 1].push(token);
  }
  return stack[0][0] as Expression[];
}

function print(expression: Expression): string {
  if (typeof expression === "string") return expression;
  return `(${expression.map(print).join(" ")})`;
}

function isPlaced(address: number): boolean {
  return Math.abs(address - PLACEHOLDER) < REACH;
}

function constantOf(expression: Expression): number {
  return expression[0] === "i32.const" ? Number(expression[1]) : NaN;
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

/** A load or store: its name, its offset and other immediates, and operands. */
function relocateAccess([name, ...rest]: Expression[]): Expression {
  const immediates = rest.filter((part) => typeof part === "string");
  const operands = rest.slice(immediates.length);
  let offset = /^offset=/.test(immediates[0])
    ? Number(immediates.shift()!.slice("offset=".length))
    : 0;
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
  const [name] = expression;
  if (name === "i32.const") return relocateConstant(constantOf(expression));
  if (/\.(load|store)/.test(name as string)) return relocateAccess(expression);
  return expression.map(relocateExpression);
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

/** Moves the block to the global `env.NAME`, in a module in the folded text format. */
export function relocate(text: string, name: string): string {
  const [keyword, ...fields] = parse(text);
  return print([
    keyword,
    ["import", '"env"', `"${name}"`, ["global", "$relocation", "i32"]],
    ...fields.map((field) =>
      field[0] === "func" ? relocateFunction(field as Expression[]) : field
    ),
  ]);
}
