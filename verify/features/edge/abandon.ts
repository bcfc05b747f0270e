/** Uploads that stall or are cancelled, and the request that comes after them. @module */
import { connect } from "node:net";
import { report } from "../../harness/report.ts";

const UPLOADS = 50;
const SLOW_JOB = "/frames?fps=32&end=2&width=640&format=png";
/** The next request may wait for a lease to lapse, but not for a cancelled job to end. */
const LEASE_MS = 1500;

/** How far an upload gets, as a share of its body, and how its client then leaves. */
const STAGES = {
  "stall after their headers": [0, undefined],
  "stall halfway": [0.5, undefined],
  "are closed halfway": [0.5, "destroy"],
  "are reset while they wait or decode": [1, "resetAndDestroy"],
  "are closed while they wait or decode": [1, "destroy"],
} as const;

/** `slow` is a video whose job takes a while, and `quick` a small one. */
export async function checkAbandoned(
  host: string,
  base: string,
  slow: Uint8Array<ArrayBuffer>,
  quick: Uint8Array<ArrayBuffer>,
): Promise<void> {
  const { hostname, port } = new URL(base);
  const head =
    `POST ${SLOW_JOB} HTTP/1.1\r\nHost: ${hostname}\r\nContent-Length: ${slow.length}\r\n\r\n`;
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
  for (const [stage, [share, leave]] of Object.entries(STAGES)) {
    const sockets = Array.from(
      { length: UPLOADS },
      () => connect(Number(port), hostname).on("error", () => {}),
    );
    await Promise.all(sockets.map((socket) => {
      socket.write(head);
      const part = slow.subarray(0, share * slow.length);
      return new Promise((resolve) => socket.write(part, resolve));
    }));
    await new Promise((resolve) => setTimeout(resolve, 200));
    if (leave) sockets.forEach((socket) => socket[leave]());
    const [status, ms] = await timed("/thumbnail", quick);
    sockets.forEach((socket) => socket.destroy());
    // After a whole body, workerd tells a Worker of a reset but not of a close. So
    // the job that is under way ends first. The other jobs follow, so this stage is last.
    const isUntold = host === "Worker" && share === 1 && leave === "destroy";
    const wait = isUntold ? jobMs : leave ? 0 : LEASE_MS;
    report(
      status === 200 && ms < wait + jobMs,
      `${host}: after ${UPLOADS} uploads that ${stage}, status ${status} in ${ms} ms (one of their jobs takes ${jobMs})`,
    );
  }
}
