/**
 * The edge function as a Cloudflare Worker. Under the `workerd` condition, which
 * wrangler sets, the package imports its own `.wasm` files.
 *
 * @module
 */
import { createHandler } from "./handler.ts";

const MIB = 2 ** 20;

let handler: ((request: Request) => Promise<Response>) | undefined;

export default {
  fetch(
    request: Request,
    env: { ALLOWED_ORIGINS?: string },
    context: { waitUntil(work: Promise<unknown>): void },
  ): Promise<Response> {
    // All requests of an isolate share its 128 MB.
    handler ??= createHandler({
      origins: env.ALLOWED_ORIGINS?.match(/[^\s,]+/g) ?? [],
      maxBytes: 24 * MIB,
      concurrency: 1,
      limits: { maxMemory: 72 * MIB, maxUnitBytes: 6 * MIB },
    });
    const response = handler(request);
    // Otherwise a cancelled request is dropped where it stands, with its decoder.
    context.waitUntil(response.catch(() => {}));
    return response;
  },
};
