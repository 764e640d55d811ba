// The connection to Redis, and the names that covary uses in it.
import type { Redis } from "ioredis";
import { CovaryError, messageOf } from "../errors.js";
import { missingPeer } from "../peer.js";

export const QUEUE = "covary";
export const dataKey = (digest: string): string => `covary:data:${digest}`;
export const resultsKey = (call: string): string => `covary:results:${call}`;

/** Seconds for which data and results outlive a coordinator that died. */
export const KEY_SECONDS = 3600;

export interface Connection {
  redis: Redis;
  bullmq: typeof import("bullmq");
  /** The server without its credentials, for messages. */
  address: string;
}

function parseUrl(url: string): URL {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (parsed && ["redis:", "rediss:"].includes(parsed.protocol) && parsed.hostname) return parsed;
  // The text is left out, since it may hold a password.
  throw new CovaryError(
    "invalid-option",
    "redis must be a URL such as redis://host:6379 or rediss://user:password@host.",
  );
}

/** Fails within seconds if the server cannot be reached. Once connected, it reconnects for as long as it takes. */
export async function connect(url: string): Promise<Connection> {
  const { protocol, host } = parseUrl(url);
  const address = `${protocol}//${host}`;
  const missing = missingPeer("A cluster", "bullmq ioredis");
  const [bullmq, { Redis }] = await Promise.all([
    import("bullmq").catch(missing),
    import("ioredis").catch(missing),
  ]);
  let connected = false;
  let trouble: unknown;
  const redis = new Redis(url, {
    lazyConnect: true,
    connectTimeout: 3000,
    // ioredis waits this long even for a socket that never opened, and the process cannot end meanwhile.
    disconnectTimeout: 100,
    maxRetriesPerRequest: null,
    retryStrategy: (tries) => (connected ? Math.min(100 * tries, 2000) : null),
  });
  redis.on("error", (error) => {
    trouble = error;
  });
  let timer: ReturnType<typeof setTimeout> | undefined;
  const silence = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error("it does not answer")), 4000);
  });
  try {
    await Promise.race([redis.connect().then(() => redis.ping()), silence]);
  } catch (error) {
    redis.disconnect();
    // The cause is not attached: ioredis keeps the failed command, password and all, in its errors.
    const reason = messageOf(trouble ?? error) || "the connection was refused";
    throw new CovaryError("unavailable", `Cannot use Redis at ${address}: ${reason}`);
  } finally {
    clearTimeout(timer);
  }
  connected = true;
  return { redis, bullmq, address };
}
