// Debian's Orthanc with its DICOMweb plug-in. It listens on every interface, so it runs only where there is none but loopback.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

export const ORTHANC = '/usr/sbin/Orthanc';
export const PLUG_IN = '/usr/share/orthanc/plugins/libOrthancDicomWeb.so';
const ORIGIN = 'http://127.0.0.1:8042';

/** The command line that runs a Node script in a new network namespace. Its processes all end with the script. */
export const isolated = (...args) => [
  'unshare',
  '-rnpf',
  '--kill-child',
  'sh',
  '-c',
  'ip link set lo up && exec "$@"',
  'sh',
  process.execPath,
  ...args,
];

/** Runs `action` with the URL of a new, empty service that keeps its files in `folder`. */
export async function withOrthanc(folder, action) {
  assert.deepEqual(
    Object.keys(networkInterfaces()),
    ['lo'],
    'Orthanc must be started in a namespace with only loopback',
  );
  const storage = join(folder, 'orthanc');
  const settings = {
    StorageDirectory: storage,
    IndexDirectory: storage,
    HttpPort: 8042,
    DicomServerEnabled: false,
    RemoteAccessAllowed: false,
    SyncStorageArea: false,
    Plugins: [PLUG_IN],
  };
  writeFileSync(`${storage}.json`, JSON.stringify(settings));
  const server = spawn(ORTHANC, [`${storage}.json`], { stdio: 'ignore' });
  const exited = once(server, 'exit');
  try {
    while (
      !(await fetch(`${ORIGIN}/system`).then(
        ({ ok }) => ok,
        () => false,
      ))
    ) {
      assert.equal(server.exitCode, null, 'Orthanc did not start');
      await setTimeout(100);
    }
    return await action(`${ORIGIN}/dicom-web`);
  } finally {
    server.kill('SIGKILL');
    await exited;
  }
}
