/**
 * The markers of our own in AssemblyScript. The first two stand last in a doc
 * comment, where `deno fmt` leaves them alone. One that cannot be applied fails
 * the build, since the code would be slower, and nothing else would show it.
 *
 * - `@inline` on a function inlines it. Nothing else is inlined: V8 replaces
 *   baseline code only between calls, so a loop that swallowed its callees
 *   would stay slow for a whole slice.
 * - `@register` on a module-level `let` makes it a local of every function that
 *   touches it, directly or through `@inline` functions. AssemblyScript cannot
 *   pass locals by reference, and this lets a bit reader be written once and
 *   still live in registers. Each function must load such a variable before
 *   use, and store it before it calls or returns.
 * - `rarely` (see `hw/asm/hints.ts`) becomes a branch hint.
 *
 * @module
 */

const MARKED =
  /@inline\s*\*\/(?=\s*(?:export )?function (\w+))|@register\s*\*\/(?=\s*(?:export )?let (\w+)[^,;(]*[;(])/g;
/** A marker, but neither its name in backquotes nor a decorator of a method. */
const MARKER = /(?<!`)@(inline|register)\b(?!\s+(static|get|set|\w+\())/;
const RARELY = "call $hw/asm/hints/rarely";

/** Finds the markers in the sources of a module, and applies them to its code. */
export class Markers {
  readonly #inlined = new Set<string>();
  readonly #registers = new Set<string>();

  /**
   * Notes the markers of a file, and gives the text for the compiler.
   *
   * @throws {Error} If one stands where it has no effect.
   */
  read(path: string, source: string): string {
    const rest = source.replace(MARKED, (all) => all.replace("@", " "));
    const stray = MARKER.exec(rest);
    if (stray) {
      const line = rest.slice(0, stray.index).split("\n").length;
      throw new Error(
        `Cannot apply ${
          stray[0]
        } in ${path}:${line}: it must end the doc comment of one function or variable`,
      );
    }
    const prefix = `$${path.replace(/\.ts$/, "")}/`;
    return source.replace(MARKED, (all, inlined, register) => {
      if (register) this.#registers.add(prefix + register);
      else this.#inlined.add(prefix + inlined);
      return register ? all : `${all} @inline`;
    });
  }

  /**
   * Changes the compiler's output, which is in the text format.
   *
   * @throws {Error} If a marker was not applied.
   */
  apply(text: string): string {
    const hinted = promoteRegisters(text, this.#registers).replace(
      /call \$hw\/asm\/hints\/rarely\s+(;;.*\s+)*if\b/g,
      '(@metadata.code.branch_hint "\\00") if',
    );
    for (const func of functionsOf(hinted)) {
      const caller = /\S+ \$(\S+)/.exec(func)?.[1];
      if (func.includes(RARELY)) {
        throw new Error(
          `Cannot apply rarely in ${caller}: it must be the whole condition of an if or a ?:`,
        );
      }
      for (const [, callee] of func.matchAll(/\bcall (\$[^\s<]+)/g)) {
        if (!this.#inlined.has(callee)) continue;
        throw new Error(`Cannot apply @inline to ${callee} in ${caller}`);
      }
    }
    for (const register of this.#registers) {
      if (text.includes(`(global ${register} (mut `)) continue;
      throw new Error(`Cannot apply @register to ${register}: it is no global`);
    }
    return hinted;
  }
}

function functionsOf(text: string): string[] {
  return text.split(/^(?= \(func )/m);
}

/** Turns the given globals into locals, in a module in the text format. */
function promoteRegisters(text: string, registers: Set<string>): string {
  const types = new Map<string, string>();
  const declaration = /\(global (\S+) \(mut (\w+)\)/g;
  for (const [, name, type] of text.matchAll(declaration)) {
    if (registers.has(name)) types.set(name, type);
  }
  return functionsOf(text).map((func) => {
    const used = new Set<string>();
    const body = func.replace(
      /global\.([gs]et) ([^\s)]+)/g,
      (all, op, name) => {
        if (!types.has(name)) return all;
        used.add(name);
        return `local.${op} ${name}`;
      },
    );
    const locals = [...used].map((name) =>
      ` (local ${name} ${types.get(name)})`
    );
    return body.replace("\n", () => `${locals.join("")}\n`);
  }).join("");
}
