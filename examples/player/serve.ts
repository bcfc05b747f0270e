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

async function loadFiles(): Promise<
  Map<string, [type: string, body: Uint8Array<ArrayBuffer>]>
> {
  const read = (name: string) => Deno.readFile(pathOf(name));
  return new Map([
    ["/", ["text/html", await read("index.html")]],
    ["/player.css", ["text/css", await read("player.css")]],
    ["/player.js", ["text/javascript", await bundle()]],
    ["/demo.264", ["video/h264", await read("../../fixtures/demo.264")]],
  ]);
}

/** Serves the page. Port 0 takes any free one. */
export function servePlayer(port: number): Deno.HttpServer<Deno.NetAddr> {
  const server = Deno.serve(
    { hostname: "127.0.0.1", port },
    async (request) => {
      const [type, body] = (await files).get(new URL(request.url).pathname) ??
        [];
      if (!type) return new Response("Not found", { status: 404 });
      const headers = {
        "content-type": type,
        "content-security-policy": POLICY,
      };
      return new Response(body, { headers });
    },
  );
  // Only now, so that a port in use is known before the wait for the bundle.
  const files = loadFiles();
  return server;
}

if (import.meta.main) {
  const [port = "8264"] = Deno.args;
  try {
    if (!/^\d+$/.test(port) || Number(port) > 65535) {
      throw new RangeError("it is not a number from 0 to 65535");
    }
    servePlayer(Number(port));
  } catch (error) {
    const reason = error instanceof Deno.errors.AddrInUse
      ? "it is in use"
      : (error as Error).message;
    console.error(`Cannot serve on port ${port}: ${reason}`);
    console.error("Give another, or 0 for any free one: deno task player 0");
    Deno.exit(1);
  }
}
