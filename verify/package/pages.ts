/** Reads the Markdown pages of the manual: their code blocks and their links. @module */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** A fenced block of code. */
export interface Block {
  readonly line: number;
  readonly language: string;
  /** The words after the language. */
  readonly flags: readonly string[];
  readonly code: string;
}

const BLOCK = /^( *)```(.*)\n([^]*?)^\1```$/gm;

/** The pages at the top of `root` and in its `docs/`, as paths from `root`. */
export function pagesOf(root: string): string[] {
  const docs = readdirSync(join(root, "docs"), {
    recursive: true,
    encoding: "utf8",
  });
  return [...readdirSync(root), ...docs.map((name) => `docs/${name}`)]
    .filter((name) => name.endsWith(".md")).sort();
}

/** The code blocks of a page, also those within a list. */
export function blocksOf(text: string): Block[] {
  return [...text.matchAll(BLOCK)].map(({ 2: info, 3: code, index }) => {
    const [language, ...flags] = info.split(" ");
    const line = text.slice(0, index).split("\n").length;
    return { line, language, flags, code };
  });
}

function proseOf(path: string): string {
  return readFileSync(path, "utf8").replace(BLOCK, "");
}

/** The anchors that GitHub gives to the headings of a page. */
function anchorsOf(path: string): string[] {
  return [...proseOf(path).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
  );
}

/** Whether `target`, a path from `folder` with an optional anchor, exists. */
export function isLinkTarget(folder: string, target: string): boolean {
  const [file, anchor] = target.split("#");
  const path = join(folder, file);
  return existsSync(path) && (!anchor || anchorsOf(path).includes(anchor));
}

/** The relative links of `pages` that lead to no file, or to no heading of it. */
export function brokenLinks(
  root: string,
  pages: readonly string[] = pagesOf(root),
): string[] {
  return pages.flatMap((page) => {
    const path = join(root, page);
    return [...proseOf(path).matchAll(/\]\((?!\w+:)([^)]+)\)/g)]
      .map(([, target]) => target)
      .filter((target) =>
        !isLinkTarget(target.startsWith("#") ? path : dirname(path), target)
      )
      .map((target) => `${page}: ${target}`);
  });
}
