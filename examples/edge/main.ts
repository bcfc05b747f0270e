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

// Deno Deploy documents only `Deno.serve`, and `node:http` cannot listen on every
// kind of socket that a platform may name.
if (Deno.env.get("DENO_DEPLOY") || Deno.env.get("DENO_SERVE_ADDRESS")) {
  Deno.serve(address, handler);
} else (await import("./http1.ts")).serveHttp1(address, handler);
