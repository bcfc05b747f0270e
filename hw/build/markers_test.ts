import assert from "node:assert/strict";
import { Markers } from "./markers.ts";

Deno.test("a marker that stands where it has no effect fails the build", () => {
  for (
    const source of [
      "/** @inline Adds. */\nfunction add() {}",
      "// @inline\nfunction add() {}",
      "/** @inline */\nconst add = () => {};",
      "/** @register */\nconst bits = 0;",
      "/** @register */\nlet bits = 0, range = 0;",
    ]
  ) {
    assert.throws(
      () => new Markers().read("a.ts", source),
      /Cannot apply @\w+ in a.ts:1/,
    );
  }
});

Deno.test("a marker that the compiler's output does not show fails the build", () => {
  const apply = (source, body) => {
    const markers = new Markers();
    markers.read("a.ts", source);
    return markers.apply(`(module\n (func $a/f\n  ${body}\n )\n)`);
  };
  assert.throws(
    () => apply("/** @inline */ function g() {}", "call $a/g"),
    /@inline to \$a\/g in a\/f/,
  );
  assert.throws(
    () => apply("/** @register */ let x = 0;", "nop"),
    /@register to \$a\/x/,
  );
  const rarely = "call $hw/asm/hints/rarely\n";
  assert.throws(() => apply("", `${rarely} i32.eqz`), /rarely in a\/f/);
  assert.match(apply("", `${rarely} if`), /branch_hint/);
});
