import { readFileSync } from 'node:fs';

/** The most memory that this process has held, in bytes. On Linux, `maxRSS` starts at the size of the parent. */
export function peakMemory() {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS * 1024;
  return /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1] * 1024;
}
