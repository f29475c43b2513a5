// A Redis of the test's own, on loopback.
import { randomInt } from 'node:crypto';
import { run, temporaryFolder } from '../support/outside.js';
import { start, until } from './process.js';

/** These ports are below those that the system hands out, so no other test is given one while its Redis restarts. */
const newPort = () => String(randomInt(20_000, 30_000));

export async function startRedis(given?) {
  const port = given ?? newPort();
  const redis = start('redis-server', [
    '--bind',
    '127.0.0.1',
    '--port',
    port,
    '--save',
    '',
    '--dir',
    temporaryFolder(),
  ]);
  await until(() => redis.hasEnded || redis.output.includes('Ready to accept'));
  if (redis.hasEnded && !given && redis.output.includes('already in use')) return startRedis();
  if (redis.hasEnded) throw new Error(redis.output);
  return {
    port,
    url: `redis://127.0.0.1:${port}`,
    ask: (...words) => run('redis-cli', '-h', '127.0.0.1', '-p', port, ...words).trim(),
    kill: () => redis.child.kill('SIGKILL') && redis.ended,
  };
}
