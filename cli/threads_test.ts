import assert from "node:assert/strict";
import { DENO_RUN } from "../verify/harness/programs.ts";
import { pathOf } from "../verify/harness/source_files.ts";

const FILE = pathOf("fixtures/containers/open-gop.mp4");

// The output is the same with threads, so only their shared memory shows them.
const SPY = `WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
  construct(Memory, [limits]) {
    if (limits.shared) console.error("shared");
    return new Memory(limits);
  },
});`;

async function run([command, ...flags], threads) {
  const cwd = Deno.makeTempDirSync();
  const [deno, ...args] = DENO_RUN;
  args.push("-q", `--preload=data:text/javascript;base64,${btoa(SPY)}`);
  args.push(pathOf("cli/main.ts"), command, FILE, ...flags);
  args.push("--threads", threads);
  const { code, stdout, stderr } = await new Deno.Command(deno, { args, cwd })
    .output();
  const files = [...Deno.readDirSync(cwd)].map(({ name }) => name).sort()
    .map((name) => Deno.readFileSync(`${cwd}/${name}`));
  Deno.removeSync(cwd, { recursive: true });
  const err = new TextDecoder().decode(stderr);
  return { code, output: [stdout, ...files], err };
}

for (
  const line of [
    "decode --md5",
    "thumbnail --at 1.5 -o -",
    "storyboard --every 1 --key-frame -o a.vtt",
    "preview --width 32 -o -",
    "motion --json",
  ]
) {
  Deno.test(`${line} uses --threads, and gives the same`, async () => {
    const [one, two] = await Promise.all(
      ["1", "2"].map((threads) => run(line.split(" "), threads)),
    );
    assert.deepEqual([one.code, one.err, two.code], [0, "", 0]);
    assert.match(two.err, /^(shared\n)+$/);
    assert.deepEqual(two.output, one.output);
  });
}

Deno.test("--threads takes auto, and names it when it refuses", async () => {
  assert.equal((await run(["decode"], "auto")).code, 0);
  const { code, err } = await run(["decode"], "max");
  assert.equal(code, 2);
  assert.match(err, /--threads must be auto, or a whole number/);
});
