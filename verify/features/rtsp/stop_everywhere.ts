/**
 * Cancels and aborts a stream at each step of a session. Then it must exit by
 * itself, which a timer or a socket that is left would prevent.
 *
 * @module
 */
import { setTimeout } from "node:timers";
import { RtspStream } from "../../../streams/rtsp/mod.ts";
import { MockCamera } from "./mock_camera.ts";

const STEPS = ["connect", "DESCRIBE", "SETUP", "PLAY", "video", "pause"];

async function stopAt(
  step: string,
  transport: "tcp" | "udp",
  abort: boolean,
): Promise<void> {
  let reach = (): void => {};
  const reached = new Promise<void>((resolve) => reach = resolve);
  const camera = await MockCamera.start({
    onRequest({ method }): boolean {
      if (method === step) reach();
      return method !== step && method !== "TEARDOWN";
    },
  });
  const controller = new AbortController();
  const reader = new RtspStream(camera.url(), {
    transport,
    timeout: Infinity,
    signal: controller.signal,
    onEvent: ({ type }) => type === "reconnecting" && reach(),
  }).getReader();
  const first = reader.read().catch(() => {});
  if (step === "video" || step === "pause") await first;
  if (step === "pause") camera.hangUp();
  else if (step === "connect" || step === "video") setTimeout(reach);
  await reached;
  if (abort) controller.abort();
  else await reader.cancel();
  await reader.closed.catch(() => {});
  await camera.until(() => camera.sockets.size === 0);
  await camera.close();
}

const stops = await Promise.all(
  STEPS.flatMap((step) =>
    (["tcp", "udp"] as const).flatMap((transport) =>
      [false, true].map((abort) => stopAt(step, transport, abort))
    )
  ),
);
console.log(`${stops.length} stops`);
// This timer keeps nothing alive. It fires only if something else does.
setTimeout(() => {
  console.error("A timer or a socket is left");
  Deno.exit(1);
}, 60_000).unref();
