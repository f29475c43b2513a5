import fc from 'fast-check';

fc.configureGlobal({ seed: 0xd1c0, numRuns: 100 });
