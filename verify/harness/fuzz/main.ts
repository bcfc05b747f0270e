/**
 * `deno task fuzz`. Some of the properties compile a module, so they run in a
 * process that has the compiler. Testing another decoder must not fetch it.
 *
 * @module
 */
import { pathOf } from "../source_files.ts";
import { configFlag } from "../tools.ts";

const EXTERNAL = /^--(write|decoder|codec|profile|size|without|timeout)(=|$)/;

if (Deno.args.some((argument) => EXTERNAL.test(argument))) {
  await import("./external/main.ts");
} else {
  const script = pathOf("verify/harness/fuzz/properties.ts");
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", configFlag("compiler"), script, ...Deno.args],
  }).spawn();
  Deno.addSignalListener("SIGTERM", () => child.kill());
  Deno.exit((await child.status).code);
}
