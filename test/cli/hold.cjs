// Loaded into the command and its threads, so that a test can interrupt it at a known point on a machine of any speed.
// While the file $HOLD_GATE exists, it names that point: "flush", or a pattern for the path of a file about to be opened.
const fs = require('node:fs');
const { openSync, promises } = fs;
const { open } = promises;

function readGate() {
  try {
    return fs.readFileSync(process.env.HOLD_GATE, 'utf8');
  } catch {
    return undefined;
  }
}

const announce = (gate) => fs.writeSync(2, `Held at ${gate}\n`);

fs.openSync = (path, ...rest) => {
  let announced;
  while (path !== process.env.HOLD_GATE) {
    const gate = readGate();
    if (gate === undefined || !new RegExp(gate).test(path)) break;
    if (gate !== announced) announce(gate);
    announced = gate;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
  }
  return openSync(path, ...rest);
};

promises.open = async (...args) => {
  const handle = await open(...args);
  if (readGate() === 'flush') {
    handle.datasync = () => {
      announce('flush');
      return new Promise(() => setInterval(() => handle, 1000));
    };
  }
  return handle;
};
