/**
 * The folded text format of WebAssembly, as nested arrays.
 *
 * @module
 */

/** A token, or a list in parentheses. */
export type Expression = string | Expression[];

/** A load or store, taken apart. */
export interface Access {
  readonly name: string;
  readonly offset: number;
  /** The other immediates: alignment and lane. */
  readonly immediates: readonly string[];
  /** The address, then any value. */
  readonly operands: readonly Expression[];
}

export function parse(text: string): Expression[] {
  const stack: Expression[][] = [[]];
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|[()]|[^\s()]+/g)) {
    if (token === "(") stack.push([]);
    else if (token === ")") stack[stack.length - 2].push(stack.pop()!);
    else stack[stack.length - 1].push(token);
  }
  return stack[0][0] as Expression[];
}

export function print(expression: Expression): string {
  if (typeof expression === "string") return expression;
  return `(${expression.map(print).join(" ")})`;
}

/** The value of an `i32.const`, and otherwise NaN. */
export function constantOf(expression: Expression): number {
  return expression[0] === "i32.const" ? Number(expression[1]) : NaN;
}

export function accessOf([name, ...rest]: Expression[]): Access | undefined {
  if (typeof name !== "string" || !/\.(load|store)/.test(name)) {
    return undefined;
  }
  const immediates = rest.filter((part) => typeof part === "string");
  const operands = rest.slice(immediates.length);
  const offset = /^offset=/.test(immediates[0])
    ? Number(immediates.shift()!.slice("offset=".length))
    : 0;
  return { name, offset, immediates, operands };
}
