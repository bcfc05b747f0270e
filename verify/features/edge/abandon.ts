/** Uploads that stall or are cancelled, and the request that comes after them. @module */
import { report } from "../../harness/report.ts";

const UPLOADS = 50;
const SLOW_JOB = "/frames?fps=32&end=2&width=640&format=png";
/** The next request may wait for a lease to lapse, but not for a cancelled job to end. */
const LEASE_MS = 1500;

/** How far an upload gets, as a share of its body, and whether its client then leaves. */
const STAGES = {
  "stall after their headers": { share: 0, leaves: false },
  "stall halfway": { share: 0.5, leaves: false },
  "are cancelled halfway": { share: 0.5, leaves: true },
  "are cancelled while they wait or decode": { share: 1, leaves: true },
};

/** `slow` is a video whose job takes a while, and `quick` a small one. */
export async function checkAbandoned(
  host: string,
  base: string,
  slow: Uint8Array<ArrayBuffer>,
  quick: Uint8Array<ArrayBuffer>,
): Promise<void> {
  const { hostname, port } = new URL(base);
  const head = new TextEncoder().encode(
    `POST ${SLOW_JOB} HTTP/1.1\r\nHost: ${hostname}\r\nContent-Length: ${slow.length}\r\n\r\n`,
  );
  const timed = async (
    path: string,
    body: BodyInit,
  ): Promise<[number, number]> => {
    const start = performance.now();
    const response = await fetch(base + path, { method: "POST", body });
    await response.bytes();
    return [response.status, Math.round(performance.now() - start)];
  };
  const [, jobMs] = await timed(SLOW_JOB, slow);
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
    const [status, ms] = await timed("/thumbnail", quick);
    leave();
    report(
      status === 200 && ms < (leaves ? 0 : LEASE_MS) + jobMs,
      `${host}: after ${UPLOADS} uploads that ${stage}, status ${status} in ${ms} ms (one of their jobs takes ${jobMs})`,
    );
  }
}
