/** framepipe's command with two entries of a scan swapped, which the software path reads. @module */
import { ZIGZAG_4X4 } from "../../../../core/h264/tables/scan.ts";
import { SCAN_ORDER } from "../../../../core/hevc/tables/scan.ts";

for (const scan of [ZIGZAG_4X4, SCAN_ORDER[2][0]] as unknown[][]) {
  [scan[13], scan[14]] = [scan[14], scan[13]];
}
const { decodeCommand } = await import("../../../../cli/decode.ts");
await decodeCommand([...Deno.args, "--entropy", "software"]);
