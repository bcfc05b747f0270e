/** Lets a test of threads make sure that workers do the work. @module */
import { setTimeout as sleep } from "node:timers/promises";
import {
  type PoolSpec,
  WorkerPool,
} from "../../hw/host/threads/worker_pool.ts";

/** Leaves an idle pool whose workers are up, so that the next decoder must use them. */
export async function warmUp(spec: PoolSpec): Promise<void> {
  const pool = WorkerPool.acquire(spec);
  pool.activate(spec.workers.count);
  while (pool.started !== (1 << spec.workers.count) - 1) await sleep(2);
  pool.release();
}
