/** The exports of the AV1 module. `hw/host/av1/job_fields.ts` has the jobs. */
import { openFrame } from "./frame.ts";
import { decodeTiles } from "./tiles.ts";

export { present } from "./output.ts";

export function decodeFrame(job: usize): void {
  openFrame(job);
  decodeTiles(true);
}
