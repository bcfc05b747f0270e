/**
 * Runs properties for a `Sandbox`, on a thread that it can end.
 *
 * @module
 */
import fc from "fast-check";
import { Registry } from "./registry.ts";
import type { Replies, Request, Setup } from "./sandbox.ts";

const port = self as unknown as {
  onmessage(event: MessageEvent<Setup & Request>): void;
  postMessage(reply: Replies[keyof Replies]): void;
};

const describe = (error: unknown): string =>
  error instanceof Error ? error.stack ?? error.message : String(error);

async function answer(
  request: Setup & Request,
): Promise<Replies[keyof Replies]> {
  const registry = await Registry.of(request.registry);
  if (request.kind === "list") {
    return (await registry.load(request.target)).map((
      { name, examples, numRuns },
    ) => ({ name, examples: examples.length, numRuns }));
  }
  const { arbitrary, examples, predicate } = await registry.find(request);
  const check = async (value: unknown): Promise<void> => {
    Atomics.add(request.begun, 0, 1);
    await predicate(value);
  };
  if (request.kind === "check") await check(request.value);
  else if (request.seed === undefined) {
    const { first = 0, numRuns } = request;
    for (const value of examples.slice(first, first + numRuns)) {
      await check(value);
    }
  } else {
    const { failed, errorInstance } = await fc.check(
      fc.asyncProperty(arbitrary, check),
      { seed: request.seed, numRuns: request.numRuns, endOnFailure: true },
    );
    if (failed) throw errorInstance;
  }
}

port.onmessage = async ({ data }) =>
  port.postMessage(await answer(data).catch(describe));
