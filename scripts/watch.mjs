// Builds the code again whenever a source file changes.
import { spawnSync } from 'node:child_process';
import { watch } from 'node:fs';

const SETTLE_MILLISECONDS = 100;

function build() {
  const { status } = spawnSync(process.execPath, ['scripts/build.mjs', '--no-types'], { stdio: 'inherit' });
  console.log(status === 0 ? 'Built. Watching src/ and assembly/.' : 'The build failed. Still watching.');
}

let timer;
for (const folder of ['src', 'assembly']) {
  watch(folder, { recursive: true }, () => {
    clearTimeout(timer);
    timer = setTimeout(build, SETTLE_MILLISECONDS);
  });
}
build();
