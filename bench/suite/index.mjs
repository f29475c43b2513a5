// The workloads that every runtime runs.
import { bindingWorkloads } from './binding.mjs';
import { displayWorkloads } from './display.mjs';
import { frameWorkloads } from './frames.mjs';
import { headerWorkloads } from './headers.mjs';
import { jpeg2000Workloads } from './jpeg-2000.mjs';
import { measure } from './measure.mjs';
import { packagedWorkloads } from './packaged.mjs';
import { preparePeers } from './peers.mjs';

export const workloads = [
  ...headerWorkloads,
  ...frameWorkloads,
  ...displayWorkloads,
  ...jpeg2000Workloads,
  ...packagedWorkloads,
  ...bindingWorkloads,
];

/**
 * Runs one workload on the files of a job. The host has `readJob(name)` for the bytes of a file in the job's folder,
 * and for a file of the repository `read(path)`, `urlOf(path)` to import it, and `locate(path)` to name it to a peer.
 */
export async function runWorkload(name, host) {
  const { effort, entries } = JSON.parse(new TextDecoder().decode(await host.readJob('job.json')));
  const all = await host.readJob('files.bin');
  const files = entries.map(({ start, end, ...file }) => ({ ...file, bytes: all.slice(start, end) }));
  const workload = workloads.find((candidate) => candidate.name === name);
  await preparePeers(host.locate('node_modules/dcmjs-codecs/build/dcmjs-native-codecs.wasm'));
  const chosen = workload.mostFiles ? files : files.filter(({ isHeaderSample }) => isHeaderSample);
  return measure(workload, workload.files ?? chosen, effort, host);
}
