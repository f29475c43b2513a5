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

/** Messages show only the host, since the URL may hold a password. */
function hostOf(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (parsed?.hostname && ['redis:', 'rediss:'].includes(parsed.protocol)) return parsed.host;
  throw new DicomError('invalid-argument', 'The queue must be a URL such as redis://host:6379 or rediss://host:6380');
}

/** Fails at once if Redis cannot be reached now. Later breaks are waited out. */
export async function reachQueue(
  url: string,
): Promise<{ bullMq: typeof BullMq; connection: BullMq.ConnectionOptions }> {
  const host = hostOf(url);
  const bullMq = await importPeer<typeof BullMq>('bullmq');
  const { Redis } = await importPeer<typeof IoRedis>('ioredis');
  const probe = new Redis(url, { lazyConnect: true, retryStrategy: () => null, commandTimeout: 10_000 });
  let cause: unknown;
  probe.on('error', (error) => {
    cause ??= error;
  });
  try {
    await probe.connect();
    await probe.ping();
  } catch (error) {
    throw new DicomError('source-failed', `Cannot reach Redis at ${host}: ${messageOf(cause ?? error)}`);
  } finally {
    probe.disconnect();
  }
  return { bullMq, connection: { url, maxRetriesPerRequest: null, retryStrategy: () => RECONNECT_MILLISECONDS } };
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
