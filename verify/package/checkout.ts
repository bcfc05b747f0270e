/** A copy of the checkout, in which the package can be built. @module */
import { cpSync, existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { ROOT } from "../harness/source_files.ts";
import { run } from "./run.ts";

/** Commits the files of the checkout, as they are now, to a new repository. */
export async function copyCheckout(cwd: string): Promise<void> {
  const root = fileURLToPath(ROOT);
  const list = "git ls-files -z --cached --others --exclude-standard";
  for (const file of (await run(list.split(" "), { cwd: root })).split("\0")) {
    if (file && existsSync(root + file)) cpSync(root + file, `${cwd}/${file}`);
  }
  const git = "git -c user.name=check -c user.email= -c commit.gpgsign=false";
  for (const command of ["init", "add --all", "commit --message=Copy"]) {
    await run(`${git} ${command}`.split(" "), { cwd });
  }
}

/** Builds the package of a copy, and gives the path of its tarball. */
export async function pack(cwd: string): Promise<string> {
  const output = await run(["npm", "pack", "--silent"], { cwd });
  return `${cwd}/${/^\S+\.tgz$/m.exec(output)![0]}`;
}
