import type { Limits } from "../../core/limits.ts";
import type { StreamInfo } from "../../core/process/stream_info.ts";
import { loadPlugin } from "../codecs/plugins.ts";
import { Pacer } from "../stage/pacer.ts";
import type { Track } from "./track.ts";

/** Reads packets until their headers describe a picture. */
export async function probePackets(
  track: Pick<Track, "config" | "next">,
  limits: Limits,
): Promise<StreamInfo> {
  const stage = await (await loadPlugin(track.config.codec)).createProbe(
    limits,
  );
  const pacer = new Pacer();
  for (;;) {
    await pacer.pause(stage.work);
    const result = stage.next();
    if (typeof result === "object") return result;
    if (result === "pending") continue;
    const packet = await track.next();
    if (packet) stage.push(packet);
    else stage.flush();
  }
}
