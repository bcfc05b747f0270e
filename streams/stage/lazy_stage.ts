import type { Stage } from "./stage_stream.ts";

/**
 * Stands in for a stage until the input shows which one is needed. `open` is
 * called with each input, and with `undefined` at the end, until it returns a
 * promise of the stage. That must hold no resource before its first `next`.
 */
export class LazyStage<I, O extends object> implements Stage<I, O> {
  readonly #open: (input: I | undefined) => Promise<Stage<I, O>> | undefined;
  readonly #backlog: I[] = [];
  #stage: Stage<I, O> | undefined;

  constructor(
    open: (input: I | undefined) => Promise<Stage<I, O>> | undefined,
  ) {
    this.#open = open;
  }

  get work(): number {
    return this.#stage?.work ?? 0;
  }

  push(input: I): void | Promise<void> {
    if (this.#stage) return this.#stage.push(input);
    this.#backlog.push(input);
    return this.#start(input);
  }

  async flush(): Promise<void> {
    if (!this.#stage) await this.#start(undefined);
    await this.#stage?.flush();
  }

  next(): O | "needs-input" | "pending" {
    return this.#stage?.next() ?? "needs-input";
  }

  wait(): Promise<void> | undefined {
    return this.#stage?.wait?.();
  }

  dispose(): void {
    this.#stage?.dispose?.();
  }

  async #start(input: I | undefined): Promise<void> {
    const stage = this.#stage = await this.#open(input);
    if (!stage) return;
    for (const queued of this.#backlog.splice(0)) await stage.push(queued);
  }
}
