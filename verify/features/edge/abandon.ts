/** Uploads that stall or are cancelled, and the request that comes after them. @module */
import { report } from "../../harness/report.ts";

const UPLOADS = 50;
/** Fifty jobs that are not dropped take far longer, and a lost slot 30 s. */
const MAX_MS = 3000;

/** How far an upload gets, as a share of its body, and whether its client then leaves. */
const STAGES = {
  "stall after their headers": { share: 0, leaves: false },
  "stall halfway": { share: 0.5, leaves: false },
  "are cancelled halfway": { share: 0.5, leaves: true },
  "are cancelled while they wait or decode": { share: 1, leaves: true },
};

/** `slow` is a video whose preview takes a while, and `quick` a small one. */
export async function checkAbandoned(
  host: string,
  base: string,
  slow: Uint8Array,
  quick: Uint8Array<ArrayBuffer>,
): Promise<void> {
  const { hostname, port } = new URL(base);
  const head = new TextEncoder().encode(
    `POST /preview HTTP/1.1\r\nHost: ${hostname}\r\nContent-Length: ${slow.length}\r\n\r\n`,
  );
  for (const [stage, { share, leaves }] of Object.entries(STAGES)) {
    const sockets = await Promise.all(
      Array.from(
        { length: UPLOADS },
        () => Deno.connect({ hostname, port: Number(port) }),
      ),
    );
    const sent = sockets.map(async (socket) => {
      const writer = socket.writable.getWriter();
      await writer.write(head);
      if (share > 0) await writer.write(slow.subarray(0, share * slow.length));
    }).map((sending) => sending.catch(() => {}));
    await Promise.all(sent);
    await new Promise((resolve) => setTimeout(resolve, 200));
    const leave = (): void =>
      sockets.splice(0).forEach((socket) => socket.close());
    if (leaves) leave();
    const start = performance.now();
    const response = await fetch(`${base}/thumbnail`, {
      method: "POST",
      body: quick,
    });
    await response.bytes();
    const ms = Math.round(performance.now() - start);
    leave();
    report(
      response.ok && ms < MAX_MS,
      `${host}: after ${UPLOADS} uploads that ${stage}, status ${response.status} in ${ms} ms`,
    );
  }
}
