/**
 * Keeps the memory of decoders that are dropped without `dispose` from piling up.
 *
 * A WebAssembly memory is freed only by a full garbage collection, and V8 puts
 * those further and further apart: left alone, a loop that drops decoders of
 * 720p takes gigabytes. A `FinalizationRegistry` is no help. It waits for the
 * same collection, and then for a turn of the event loop, which may never come.
 *
 * @module
 */

/** A collection is asked for each time that so much more than ever is out. */
const STEP = 128 * 2 ** 20;
/** A valid maximum for a buffer, and more than any address space holds. */
const UNOBTAINABLE = 2 ** 50;

/** Bytes that decoders have taken and not given back, be they alive or not. */
let lent = 0;
let mark = STEP;

/** Counts memory that a decoder takes or, if negative, gives back. */
export function countLent(bytes: number): void {
  lent += bytes;
}

/**
 * To be called before a new memory is made. Programs that dispose of their
 * decoders pay for it only as they reach a new peak.
 */
export function collectIfDue(): void {
  if (lent < mark) return;
  mark = lent + STEP;
  try {
    // An engine collects before it gives up. This asks for address space, not
    // for bytes: those come from the host's allocator, and one that enforces a
    // cap may end the isolate, or charge the refused bytes to it for good.
    new ArrayBuffer(0, { maxByteLength: UNOBTAINABLE });
  } catch {
    // As intended.
  }
}
