/** The camera that the manual's examples talk to. @module */
import { pathOf } from "../harness/source_files.ts";
import { picturesOf } from "../features/rtp/sender.ts";
import {
  interleave,
  MockCamera,
  packetsOf,
} from "../features/rtsp/mock_camera.ts";

/** Starts a camera that shows each client a still yard, a passer-by, and stillness again. */
export function startCamera(): Promise<MockCamera> {
  const yard = picturesOf(Deno.readFileSync(pathOf("fixtures/yard.264")));
  const still = Array(20).fill(yard.slice(0, 24)).flat();
  const packets = packetsOf([...yard, ...still]);
  return MockCamera.start({
    challenges: ['Digest realm="camera", nonce="1"'],
    login: ["admin", "secret"],
    packets: [],
    onRequest({ method, socket }): void {
      if (method !== "PLAY") return;
      // Faster than life, but not all at once: a client drops what it cannot queue.
      let sent = 0;
      const timer = setInterval(() => {
        if (sent < packets.length) socket.write(interleave(packets[sent++]));
      }, 5);
      socket.on("close", () => clearInterval(timer));
    },
  });
}
