// Production builds of a folder's index.html or main.js. Each gives the output `folder` and the `warnings`.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build, createLogger } from 'vite';
import webpack from 'webpack';

export async function viteBuild(root, settings = {}) {
  const folder = `${root}-vite`;
  const warnings = [];
  // Whether it remarks on the time that its own plug-ins took depends on the machine's load.
  const warn = (message) => message.includes('PLUGIN_TIMINGS') || warnings.push(message);
  const customLogger = { ...createLogger('warn'), warn, warnOnce: warn };
  const output = { outDir: folder, emptyOutDir: true };
  await build({ root, configFile: false, logLevel: 'warn', customLogger, ...settings, build: output });
  return { folder, warnings };
}

export async function webpackBuild(context, settings = {}) {
  const folder = `${context}-webpack`;
  const stats = await promisify(webpack)({
    mode: 'production',
    context,
    entry: './main.js',
    output: { path: folder },
    ...settings,
  });
  const { errors, warnings } = stats.compilation;
  if (errors.length > 0) throw new Error(errors.map(({ message }) => message).join('\n'));
  writeFileSync(
    join(folder, 'index.html'),
    '<!doctype html><meta charset="utf-8"><script defer src="main.js"></script>',
  );
  return { folder, warnings: warnings.map(({ name, message }) => `${name}: ${message}`) };
}
