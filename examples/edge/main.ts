/**
 * The edge function on Deno and Deno Deploy:
 * `deno run --allow-net --allow-env examples/edge/main.ts`.
 *
 * @module
 */
import { createHandler } from "./handler.ts";

const origins = Deno.env.get("ALLOWED_ORIGINS")?.match(/[^\s,]+/g) ?? [];
const port = Number(Deno.env.get("PORT") ?? 8000);
Deno.serve(
  { port, hostname: Deno.env.get("HOST") },
  createHandler({ origins }),
);
