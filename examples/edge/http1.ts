/**
 * Serves a handler with `node:http`. Over HTTP/1.1, `Deno.serve` (2.9) does not tell
 * that the client of an upload has left, whose job would then hold its slot to the end.
 *
 * @module
 */
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";

/** Unlike `Readable.toWeb`, a cancel leaves the connection open for the refusal. */
function bodyOf(incoming: IncomingMessage): ReadableStream<Uint8Array> {
  return new ReadableStream({
    start(controller): void {
      incoming.pause().on("data", (chunk) => {
        incoming.pause();
        controller.enqueue(chunk);
      });
      incoming.on("end", () => controller.close());
      incoming.on("error", (error) => controller.error(error));
    },
    pull: () => void incoming.resume(),
    cancel: () =>
      void incoming.removeAllListeners("data").removeAllListeners("end"),
  }, { highWaterMark: 0 });
}

export function serveHttp1(
  { port, hostname }: { port: number; hostname: string },
  handler: (request: Request) => Promise<Response>,
): void {
  const server = createServer(async (incoming, outgoing) => {
    const left = new AbortController();
    outgoing.on("close", () => left.abort());
    try {
      const { method, url = "/", headers } = incoming;
      // A proxy may send a whole URL in the place of a path.
      const request = new Request(URL.parse(url) ?? `http://localhost${url}`, {
        method,
        headers: headers as Record<string, string>,
        body: method === "POST" ? bodyOf(incoming) : undefined,
        signal: left.signal,
      });
      const response = await handler(request);
      const body = await response.bytes();
      if (!request.bodyUsed) await request.body?.cancel();
      outgoing.writeHead(response.status, {
        ...Object.fromEntries(response.headers),
        "content-length": body.length,
      }).end(body);
    } catch (error) {
      console.error(error);
      outgoing.writeHead(500).end();
    }
    // A client may read no answer before it has sent all, so the rest is thrown away.
    incoming.resume();
  });

  server.listen(port, hostname, () => {
    const { address, port } = server.address() as AddressInfo;
    console.error(`Listening on http://${address}:${port}/`);
  });
}
