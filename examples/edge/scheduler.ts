/**
 * Shares the memory for uploads, and the slots for decoding, among requests.
 *
 * A Worker may drop a cancelled request without running its `finally` or its
 * timers, and lets no request touch the timers or streams of another. So what a
 * request holds is a lease, which it must renew, and one that waits looks for
 * itself whether there is room.
 *
 * The newest request goes first. A platform does not always tell that a client has
 * left, and those that have waited longest are the likeliest to be gone.
 *
 * @module
 */
import { Refusal } from "./refusal.ts";

const POLL_MS = 10;
const RENEW_MS = 100;

export interface SchedulerSettings {
  /** How many requests decode at once. */
  readonly slots: number;
  /** The most bytes that uploads hold beside the largest, which can always finish. */
  readonly spareBytes: number;
  /** A lease that was not renewed for this long is lost to a request that needs it. */
  readonly leaseMs: number;
  /** For each stage: the upload, the wait for a slot, and the work. */
  readonly timeoutMs: { readonly [Stage in LeaseState["stage"]]: number };
}

/** What a request holds. It is plain data, since other requests read it. */
interface LeaseState {
  stage: "upload" | "queue" | "work";
  bytes: number;
  /** Whether its upload waits for memory. */
  wantsBytes?: boolean;
  renewed: number;
}

/** How a request asks for memory and a slot, and learns that it has lost them. */
export interface Lease {
  /** Aborts, with a `Refusal`, when the request is cancelled or out of time. */
  readonly signal: AbortSignal;
  /** Ends the request with this answer. */
  refuse(refusal: Refusal): void;
  /** Tells that more of the upload has come. */
  renew(): void;
  /** Waits until there is room for so many more bytes of the upload. */
  reserve(bytes: number): Promise<void>;
  /** Waits for a slot. */
  takeSlot(): Promise<void>;
}

const LATE = {
  upload: [408, "The upload"],
  queue: [503, "The wait behind other requests"],
  work: [504, "The work"],
} as const;

export class Scheduler {
  readonly #settings: SchedulerSettings;
  /** From the oldest to the newest. */
  readonly #leases = new Set<LeaseState>();

  constructor(settings: SchedulerSettings) {
    this.#settings = settings;
  }

  /** Runs a request, and then frees what it held. */
  async run<T>(
    cancelled: AbortSignal,
    job: (lease: Lease) => Promise<T>,
  ): Promise<T> {
    const lease: LeaseState = {
      stage: "upload",
      bytes: 0,
      renewed: Date.now(),
    };
    const stop = new AbortController();
    const { signal } = stop;
    const renew = (): void => void (lease.renewed = Date.now());
    let deadline: ReturnType<typeof setTimeout> | undefined;
    const begin = (stage: LeaseState["stage"]): void => {
      lease.stage = stage;
      const [status, what] = LATE[stage];
      const ms = this.#settings.timeoutMs[stage];
      const late = `${what} is past the limit of ${ms} ms`;
      clearTimeout(deadline);
      deadline = setTimeout(() => stop.abort(new Refusal(status, late)), ms);
    };
    const check = (): void => {
      if (cancelled.aborted) {
        stop.abort(new Refusal(400, "The request was cancelled"));
      } else if (!this.#leases.has(lease)) {
        stop.abort(new Refusal(408, "The request stalled while others waited"));
      }
    };
    /** Takes its share once it can. Meanwhile it ends the lapsed leases in its way. */
    const acquire = async (
      take: () => boolean,
      isInTheWay: (other: LeaseState) => boolean,
    ): Promise<void> => {
      for (;;) {
        renew();
        check();
        signal.throwIfAborted();
        if (take()) return;
        // After a long computation every lease looks lapsed, so timers get a turn to renew them.
        const suspects = this.#where((other) => this.#hasLapsed(other));
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
        for (const other of suspects.filter(isInTheWay)) {
          if (this.#hasLapsed(other)) this.#leases.delete(other);
        }
      }
    };
    // During the upload, only the client's bytes renew the lease.
    const heartbeat = setInterval(() => {
      if (lease.stage !== "upload") renew();
      check();
    }, RENEW_MS);

    cancelled.addEventListener("abort", check);
    this.#leases.add(lease);
    begin("upload");
    try {
      return await job({
        signal,
        refuse: (refusal) => stop.abort(refusal),
        renew,
        reserve: (bytes) =>
          acquire(
            () => this.#grow(lease, bytes),
            (other) => other.bytes > 0 || !!other.wantsBytes,
          ),
        takeSlot: async () => {
          begin("queue");
          await acquire(() => {
            if (this.#hasTurn(lease)) begin("work");
            return lease.stage === "work";
          }, ({ stage }) => stage !== "upload");
        },
      });
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      this.#leases.delete(lease);
      cancelled.removeEventListener("abort", check);
      clearInterval(heartbeat);
      clearTimeout(deadline);
    }
  }

  #where(test: (lease: LeaseState) => boolean): LeaseState[] {
    return [...this.#leases].filter(test);
  }

  #hasLapsed({ renewed }: LeaseState): boolean {
    return Date.now() - renewed > this.#settings.leaseMs;
  }

  #hasTurn(lease: LeaseState): boolean {
    const working = this.#where(({ stage }) => stage === "work");
    const before = this.#newerThan(lease).filter(({ stage }) =>
      stage === "queue"
    );
    return working.length + before.length < this.#settings.slots;
  }

  #newerThan(lease: LeaseState): LeaseState[] {
    const leases = [...this.#leases];
    return leases.slice(leases.indexOf(lease) + 1);
  }

  #grow(lease: LeaseState, bytes: number): boolean {
    let total = 0, largest = 0;
    for (const other of this.#leases) {
      total += other.bytes;
      largest = Math.max(largest, other.bytes);
    }
    const rest = total + bytes - Math.max(largest, lease.bytes + bytes);
    // The largest takes nothing from the others as it grows.
    lease.wantsBytes = lease.bytes < largest &&
      (rest > this.#settings.spareBytes ||
        this.#newerThan(lease).some((other) => other.wantsBytes));
    if (!lease.wantsBytes) lease.bytes += bytes;
    return !lease.wantsBytes;
  }
}
