/** Starts Chromium, which is found through `$CHROMIUM` or on the PATH. @module */
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";

function findChromium(): string {
  const found = Deno.env.get("CHROMIUM") ??
    (Deno.env.get("PATH") ?? "").split(delimiter)
      .flatMap((folder) =>
        ["chromium", "chromium-browser", "google-chrome"]
          .map((name) => join(folder, name))
      )
      .find(existsSync);
  if (found) return found;
  throw new Error("Cannot find Chromium: install it, or set CHROMIUM");
}

export function launchChromium(): Promise<Browser> {
  return chromium.launch({
    executablePath: findChromium(),
    args: ["--disable-gpu", "--disable-quic"],
  });
}
