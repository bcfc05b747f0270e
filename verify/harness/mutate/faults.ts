/**
 * The faults that can be planted in a source file, and the draw among them.
 * `deno fmt` gives all source one spelling, so patterns are enough to find them.
 *
 * @module
 */
import type { Dice } from "../dice.ts";

export const KINDS = [
  "table",
  "context",
  "rounding",
  "comparison",
  "constant",
  "operator",
  "statement",
] as const;
export type Kind = (typeof KINDS)[number];

/** A place where a fault can go. */
export interface Site {
  readonly kind: Kind;
  readonly path: string;
  readonly at: number;
  readonly original: string;
}

export interface Fault extends Site {
  readonly replacement: string;
}

/** The wrong operator for each: `<` and `>` gain or lose `=`, and others become their opposite. */
const SWAPS: Readonly<Record<string, string>> = {
  "<": "<=",
  "<=": "<",
  ">": ">=",
  ">=": ">",
  "==": "!=",
  "!=": "==",
  "===": "!==",
  "!==": "===",
  "&&": "||",
  "||": "&&",
  "+": "-",
  "-": "+",
};
const COMPARISON = /(?<=\S )(?:[<>]=?|[=!]==?)(?=\s)/g;
const OPERATOR = /(?<=\S )(?:&&|\|\||[+-])(?=\s)/g;
/** An assignment, call, `throw` or bare jump that has a line to itself. */
const STATEMENT =
  /(?<=[;{}]\n\s+|[;{}]\n\s+if \(.*\) )(?:(?:await |throw (?:new )?)?[\w.#?]+(?:\(| [-+|&?]*= |\+\+|--).*|return|continue|break)(?=;$)/gm;
const INTEGER = /(?<![\w.]|[\w)\]]\[)(?:0x[\da-f]+|\d+)(?![\w.])/g;
const CODEWORD = /(?<=")[01]+(?=")/g;
const AVERAGE = "i8x16.avgr_u";
const ROUNDINGS = [
  // A constant that is added before a shift to the right.
  /(?<=\+ )\d+\b(?=[^;{},]*?>>)/g,
  // A half of a power of two.
  /\b1(?= << \(?\w+ - 1\b)/g,
  /i8x16\.avgr_u/g,
];
/** In a kernel, a vector of one constant is such a term too. */
const SPLAT = /(?<=\.splat\()[1-9]\d*(?=\))/g;
/** Stands in for `AVERAGE`, and rounds down. */
const AVERAGE_DOWN = `
function plantedAverage(a: v128, b: v128): v128 {
  return v128.not(${AVERAGE}(v128.not(a), v128.not(b)));
}`;

/** The source with spaces for its comments, and for all strings but codewords. */
function codeOf(source: string): string {
  return source.replace(
    /\/\*[^]*?\*\/|\/\/.*|"(?:\\.|[^"\\])*"|`[^`]*`/g,
    (text) => /^"[01]+"$/.test(text) ? text : " ".repeat(text.length),
  );
}

/** For each character, whether its innermost bracket opens an array literal. */
function inArrays(code: string): boolean[] {
  const open: boolean[] = [];
  return code.split("").map((char, i) => {
    if ("([{".includes(char)) {
      open.push(char === "[" && !/[\w)\]]/.test(code[i - 1]));
    } else if (")]}".includes(char)) open.pop();
    return open.at(-1) ?? false;
  });
}

function findSites(
  kind: Kind,
  path: string,
  text: string,
  pattern: RegExp,
): Site[] {
  return [...text.matchAll(pattern)]
    .map(({ 0: original, index: at }) => ({ kind, path, at, original }));
}

/** Every site in a parser, or in other code that has more logic than arithmetic. */
export function logicSitesOf(path: string, source: string): Site[] {
  const code = codeOf(source).replace(
    /^(?:export )?(?:interface [^]*?^\}|type [^]*?;$)|"[01]+"/gm,
    (text) => " ".repeat(text.length),
  );
  return [
    ...findSites("comparison", path, code, COMPARISON),
    ...findSites("constant", path, code, INTEGER),
    ...findSites("operator", path, code, OPERATOR),
    ...findSites("statement", path, code, STATEMENT).map((site) => ({
      ...site,
      original: source.slice(site.at, site.at + site.original.length),
    })),
  ];
}

/** Every site in the source of a module, or of its tables. */
export function sitesOf(path: string, source: string): Site[] {
  const code = codeOf(source), inArray = inArrays(code);
  const numbers = code.replace(/"[01]+"/g, (text) => " ".repeat(text.length));
  const find = (kind: Kind, text: string, pattern: RegExp): Site[] =>
    findSites(kind, path, text, pattern);
  const choosesContexts =
    /\/cabac\w*\.ts$|\/hevc\/(software|entropy)\/residual\.ts$/.test(path) &&
    !path.includes("/tables/");
  return [
    ...[...find("table", numbers, INTEGER), ...find("table", code, CODEWORD)]
      .filter(({ at }) => inArray[at]),
    ...choosesContexts ? find("context", numbers, INTEGER) : [],
    ...ROUNDINGS.flatMap((pattern) => find("rounding", numbers, pattern)),
    ...path.includes("/kernels/") ? find("rounding", numbers, SPLAT) : [],
    ...find("comparison", code, COMPARISON),
  ];
}

/** Draws a kind, then a file that has it, then a site; each evenly. */
export function drawFault(
  dice: Dice,
  sites: readonly Site[],
  sourceOf: (path: string) => string,
): Fault {
  const kind = dice.pick(
    KINDS.filter((kind) => sites.some((site) => site.kind === kind)),
  );
  const ofKind = sites.filter((site) => site.kind === kind);
  const path = dice.pick([...new Set(ofKind.map(({ path }) => path))]);
  const site = dice.pick(ofKind.filter((site) => site.path === path));
  if (kind === "statement") return { ...site, replacement: "void 0" };
  const quoted = sourceOf(path)[site.at - 1] === '"';
  return { ...site, replacement: alter(site.original, quoted, dice) };
}

function alter(original: string, quoted: boolean, dice: Dice): string {
  if (original === AVERAGE) return "plantedAverage";
  if (original in SWAPS) return SWAPS[original];
  if (!quoted) return `${Math.abs(Number(original) + dice.sign())}`;
  const bits = [...original], flipped = dice.below(bits.length);
  return bits.with(flipped, bits[flipped] === "0" ? "1" : "0").join("");
}

/** The source with the fault in it. */
export function plant(source: string, fault: Fault): string {
  const { at, original, replacement } = fault;
  return source.slice(0, at) + replacement +
    source.slice(at + original.length) +
    (original === AVERAGE ? AVERAGE_DOWN : "");
}

/** Where a fault lies and what it changes, in a line. */
export function describe(fault: Fault, source: string): string {
  const { path, at, original, replacement } = fault;
  const lines = source.slice(0, at).split("\n");
  const before = lines.at(-1)!.trimStart().slice(-30);
  const after = source.slice(at + original.length).split("\n")[0].slice(0, 20);
  return `${path}:${lines.length}: ${before}⟦${original} → ${replacement}⟧${after}`;
}
