/**
 * Node's modules, asked of the runtime when they are used. `thumbnail`, files and
 * HTTP's Digest lead here, and an import would break their bundles for a browser.
 *
 * @module
 */

interface BuiltIns {
  "node:buffer": typeof import("node:buffer");
  "node:crypto": typeof import("node:crypto");
  "node:dgram": typeof import("node:dgram");
  "node:fs/promises": typeof import("node:fs/promises");
  "node:net": typeof import("node:net");
  "node:tls": typeof import("node:tls");
  "node:url": typeof import("node:url");
}

/** What the subpath itself has imported, for a Node that cannot be asked (before 20.16). */
export const IMPORTED: Partial<BuiltIns> = {};

/** Nothing, on a runtime without it. */
export function optionalBuiltIn<Name extends keyof BuiltIns>(
  name: Name,
): BuiltIns[Name] | undefined {
  const { process } = globalThis as {
    process?: { getBuiltinModule?(name: string): unknown };
  };
  return IMPORTED[name] ?? process?.getBuiltinModule?.(name) as BuiltIns[Name];
}

/** @throws {DOMException} `NotSupportedError`, on a runtime without it. */
export function builtIn<Name extends keyof BuiltIns>(
  name: Name,
): BuiltIns[Name] {
  const module = optionalBuiltIn(name);
  if (module) return module;
  throw new DOMException(
    `Cannot use RTSP or Digest as this runtime has no ${name}`,
    "NotSupportedError",
  );
}
