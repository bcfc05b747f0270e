import { PIN } from "./memory_map.ts";

/**
 * Four times `lane`, by way of memory. A plain constant is moved into the loop
 * that uses it, where V8 builds it anew each time around.
 *
 * @inline
 */
export function pinned(lane: i32): v128 {
  store<i32>(PIN, lane);
  return v128.load32_splat(PIN);
}
