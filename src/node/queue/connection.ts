// BullMQ and its Redis client are optional peers, so they are loaded only when a queue is used.
import type * as BullMq from 'bullmq';
import type * as IoRedis from 'ioredis';
import { DicomError, messageOf } from '../../base/dicom-error.js';

/** One Redis database holds one queue, for runs of every kind. */
export const QUEUE_NAME = 'dicomet';

const RECONNECT_MILLISECONDS = 500;
const CLOSE_MILLISECONDS = 2000;

/** The name is a variable so that a user's bundler does not look for the package. */
async function importPeer<Module>(name: string): Promise<Module> {
  try {
    const module = await import(/* webpackIgnore: true */ /* @vite-ignore */ name);
    return module.default ?? module;
  } catch (cause) {
    const remedy = 'run npm install bullmq ioredis beside dicomet';
    throw new DicomError('unsupported', `A queue needs the package ${name}, which cannot be loaded`, { remedy, cause });
  }
}

/** ioredis would take REDISS:// for a connection without TLS, and a path that is no number for database 0. */
function parseUrl(url: string): URL {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (parsed?.hostname && ['redis:', 'rediss:'].includes(parsed.protocol) && /^(\/\d*)?$/.test(parsed.pathname))
    return parsed;
  throw new DicomError('invalid-argument', 'The queue must be a URL such as redis://host:6379 or rediss://host:6380/1');
}

async function probe(Redis: typeof IoRedis.Redis, { href, host }: URL): Promise<void> {
  let client: IoRedis.Redis | undefined;
  let cause: unknown;
  try {
    client = new Redis(href, { lazyConnect: true, retryStrategy: () => null, commandTimeout: 10_000 });
    // Where a database does not exist, ioredis only emits this, and goes on in database 0.
    client.on('error', (error) => {
      cause ??= error;
    });
    await client.connect();
    await client.ping();
  } catch (error) {
    cause ??= error;
  } finally {
    client?.disconnect();
  }
  // The URL may hold a password.
  if (cause) throw new DicomError('source-failed', `Cannot reach Redis at ${host}: ${messageOf(cause)}`);
}

/** Fails at once if Redis cannot be reached now. Later breaks are waited out. */
export async function reachQueue(
  given: string,
): Promise<{ bullMq: typeof BullMq; connection: BullMq.ConnectionOptions }> {
  const url = parseUrl(given);
  const bullMq = await importPeer<typeof BullMq>('bullmq');
  await probe((await importPeer<typeof IoRedis>('ioredis')).Redis, url);
  const connection = { url: url.href, maxRetriesPerRequest: null, retryStrategy: () => RECONNECT_MILLISECONDS };
  return { bullMq, connection };
}

/** Waits for last words to Redis, but not for a Redis that is away. */
export async function briefly(goodbye: Promise<unknown>): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise((resolve) => {
    timer = setTimeout(resolve, CLOSE_MILLISECONDS);
  });
  await Promise.race([goodbye.catch(() => undefined), late]);
  clearTimeout(timer);
}

/**
 * Ends the connections that `close` has not, which would keep the process alive. `disconnect` alone misses one that
 * never became ready, and the backend's `close` one that is waiting to send its QUIT.
 */
export function hangUp(client: Pick<BullMq.QueueBase, 'getBackend' | 'disconnect'>): Promise<void> {
  return briefly(Promise.allSettled([client.getBackend().close(true), client.disconnect()]));
}
