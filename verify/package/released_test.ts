// The commands and flags that were released. `released.ts` has the names.
import assert from "node:assert/strict";
import { slowTest } from "../harness/property.ts";
import config from "../../deno.json" with { type: "json" };
import { runScript } from "../harness/programs.ts";

const SUBPATHS =
  "cabac cli cycles image mediabunny motion record rtp rtsp trace verify webcodecs";
const EVERY_COMMAND =
  "--sdp= --ssrc= --timeout= --transport= --certificate= --reconnect";
const FLAGS = {
  decode:
    "-ox --output= --md5 --entropy= --concealment= --format= --frames= --strict --skip= --max-memory= --threads= --downscale= --check-hash --fps= --start= --end= --width= --height= --fit= --upright --srgb",
  probe: "--json",
  thumbnail:
    "-ox --output= --at= --width= --height= --format= --quality= --key-frame --sheet= --strict --fit= --threads=",
  storyboard: "-ox --output= --every= --width= --key-frame --strict --threads=",
  preview:
    "-ox --output= --start= --duration= --fps= --width= --height= --strict --threads=",
  record: "-ox --output= --duration=",
  trace: "--json --depth= --frame= --macroblock= --strict --keep-going",
  motion:
    "--json -ox --output= --draw= --frames= --min-area= --min-speed= --entropy= --strict --zones= --masks= --events --hold= --vectors --threads=",
  cycles: "--json --frames= --frame-rate= --vectors= --vcd= --strict",
};

Deno.test("every released subpath is there", () => {
  for (const name of SUBPATHS.split(" ")) {
    assert.ok(`./${name}` in config.exports, name);
  }
});

slowTest("every released command takes its released flags", async () => {
  for (const [command, flags] of Object.entries(FLAGS)) {
    const args = `${flags} ${EVERY_COMMAND}`.split(" ");
    // An unknown flag is refused before the missing input is.
    const { err } = await runScript("cli/main.ts", command, ...args);
    assert.match(err, /No input is given/, command);
  }
});
