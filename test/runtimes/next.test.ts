import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, onTestFinished, test, vi } from 'vitest';
import { temporaryFolder } from '../support/outside.js';
import { installIn, runIn } from './commands.js';
import { EXPECTED } from './samples.js';
import { consumer } from './support.js';

/** Installed beside dicomet, since Turbopack follows no link out of its project. */
const PACKAGES = ['next@16.5.2', 'react@19.3.1', 'react-dom@19.3.1'];

// A static route runs during the build, so no server is needed.
const ROUTE = `import { scan } from 'dicomet/node';
import { check } from './check.js';

export const dynamic = 'force-static';
export async function GET() {
  return Response.json({ ...(await check()), instances: (await scan('data', { workers: 1 })).counts.instances });
}`;

test('works in a production build of Next.js, as an external package', () => {
  const folder = temporaryFolder();
  installIn(folder, inject('tarball'), ...PACKAGES);
  const route = join(folder, 'app/result');
  mkdirSync(route, { recursive: true });
  for (const name of ['check.js', 'samples.js']) cpSync(join(consumer, 'app', name), join(route, name));
  cpSync(join(consumer, 'rle.dcm'), join(folder, 'data/rle.dcm'));
  writeFileSync(join(route, 'route.js'), ROUTE);
  writeFileSync(join(folder, 'next.config.js'), "export default { serverExternalPackages: ['dicomet'] };");
  vi.stubEnv('NEXT_TELEMETRY_DISABLED', '1');
  vi.stubEnv('NODE_ENV', 'production');
  onTestFinished(() => void vi.unstubAllEnvs());
  runIn(folder, join(folder, 'node_modules/.bin/next'), 'build');
  const result = JSON.parse(readFileSync(join(folder, '.next/server/app/result.body'), 'utf8'));
  expect(result).toEqual({ ...EXPECTED, instances: 1 });
}, 900_000);
