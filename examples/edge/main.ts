/**
 * The edge function on Deno and Deno Deploy:
 * `deno run --allow-net --allow-env examples/edge/main.ts`.
 *
 * @module
 */
import { createHandler } from "./handler.ts";

const origins = Deno.env.get("ALLOWED_ORIGINS")?.match(/[^\s,]+/g) ?? [];
const handler = createHandler({ origins });
const port = Number(Deno.env.get("PORT") ?? 8000);
const address = { port, hostname: Deno.env.get("HOST") ?? "0.0.0.0" };

// A platform names its own socket in this variable. Only `Deno.serve` takes every
// kind, and HTTP/2, in every version of Deno.
if (Deno.env.get("DENO_SERVE_ADDRESS")) Deno.serve(address, handler);
else (await import("./http1.ts")).serveHttp1(address, handler);
