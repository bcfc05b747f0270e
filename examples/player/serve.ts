/**
 * `deno task player [PORT]`: bundles the page, and serves it on loopback.
 *
 * @module
 */
import { fileURLToPath } from "node:url";

const POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; " +
  "img-src data:";

function pathOf(name: string): string {
  return fileURLToPath(new URL(name, import.meta.url));
}

async function bundle(): Promise<Uint8Array<ArrayBuffer>> {
  const flags = ["--quiet", "--platform=browser", "--minify"];
  const { success, stdout } = await new Deno.Command(Deno.execPath(), {
    args: ["bundle", ...flags, "--external=node:*", pathOf("player.ts")],
    cwd: pathOf("."),
    stderr: "inherit",
  }).output();
  if (!success) throw new Error("Cannot bundle the player");
  return stdout;
}

/** Serves the page. Port 0 takes any free one. */
export async function servePlayer(
  port: number,
): Promise<Deno.HttpServer<Deno.NetAddr>> {
  const read = (name: string) => Deno.readFile(pathOf(name));
  const files = new Map<string, [string, Uint8Array<ArrayBuffer>]>([
    ["/", ["text/html", await read("index.html")]],
    ["/player.css", ["text/css", await read("player.css")]],
    ["/player.js", ["text/javascript", await bundle()]],
    ["/demo.264", ["video/h264", await read("../../fixtures/demo.264")]],
  ]);
  return Deno.serve({ hostname: "127.0.0.1", port }, (request) => {
    const [type, body] = files.get(new URL(request.url).pathname) ?? [];
    if (!type) return new Response("Not found", { status: 404 });
    const headers = { "content-type": type, "content-security-policy": POLICY };
    return new Response(body, { headers });
  });
}

if (import.meta.main) await servePlayer(Number(Deno.args[0] ?? 8264));
