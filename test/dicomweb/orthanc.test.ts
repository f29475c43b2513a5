import { expect, test } from 'vitest';
import { hasTools, isPosix, run, temporaryFolder } from '../support/outside.js';
import { isolated, ORTHANC } from './orthanc.mjs';

test.skipIf(!isPosix || !hasTools(ORTHANC, 'unshare', 'ip'))('the client and the command work with Orthanc', () => {
  const results = JSON.parse(run(...isolated('test/dicomweb/orthanc-checks.mjs', temporaryFolder())));
  const names = ['store', 'search', 'retrieve', 'frames', 'volume', 'write', 'bulk', 'command'];
  expect(results).toEqual(Object.fromEntries(names.map((name) => [name, 'passed'])));
});
