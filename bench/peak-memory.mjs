import { readFileSync } from 'node:fs';

/** The most memory that this process has held, in bytes. On Linux, `maxRSS` starts at the size of the parent. */
export function peakMemory() {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS * 1024;
  return /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1] * 1024;
}

/** Given to Node's `--import`, this makes a process print what it used as it ends. */
export const USAGE_PROBE = `data:text/javascript,${encodeURIComponent(`
import { peakMemory } from '${import.meta.url}';
import { isMainThread } from 'node:worker_threads';
const print = () => console.log(JSON.stringify({ ...process.resourceUsage(), peak: peakMemory() }));
if (isMainThread) process.on('exit', print);`)}`;

/** Parts what a process printed under `USAGE_PROBE` into its own output and the probe's last line. */
export function splitUsage(printed) {
  const at = printed.trimEnd().lastIndexOf('\n') + 1;
  return { output: printed.slice(0, at), usage: JSON.parse(printed.slice(at)) };
}
