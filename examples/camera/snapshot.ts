/**
 * Saves one picture of an RTSP camera as a JPEG.
 *
 * `deno run -A examples/camera/snapshot.ts rtsp://USER:PASSWORD@HOST/PATH [OUT]`
 *
 * @module
 */
import { thumbnail } from "../../streams/image/mod.ts";

const [url, path = "snapshot.jpg"] = Deno.args;

await Deno.writeFile(path, await thumbnail(url, { format: "jpeg" }));
console.log(`Wrote ${path}`);
