// Times the contenders of a workload against each other. Runs in every runtime.
//
// A workload is { name, timed, sampleTime, mostFiles?, prepare(file, host) }. `prepare` gives nothing for a file that
// does not concern it, or { ours, peers, agree }: a function, functions by peer name, and a comparison of a peer's
// result with ours. A peer in another process times itself, in its function's `sample` method.

const ROUNDS = 7;
const WARM_UP_ROUNDS = 2;

/** Results go here, so that no compiler can drop the work. */
export const sink = { result: undefined };

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const range = (values) => [Math.min(...values), Math.max(...values)];
const geometricMean = (values) => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** Microseconds a call, over at least `sampleTime` milliseconds. The clock is read once for each batch of calls. */
async function sample(contender, sampleTime) {
  const { run, isAsync } = contender;
  if (run.sample) return run.sample(sampleTime);
  const start = performance.now();
  let calls = 0;
  let elapsed = 0;
  while (elapsed < sampleTime) {
    if (isAsync) for (let i = 0; i < contender.batch; i++) sink.result = await run();
    else for (let i = 0; i < contender.batch; i++) sink.result = run();
    calls += contender.batch;
    elapsed = performance.now() - start;
    if (elapsed < sampleTime / 8) contender.batch *= 2;
  }
  return (elapsed * 1000) / calls;
}

async function tryOut(name, run) {
  const result = run();
  return { name, run, isAsync: result instanceof Promise, batch: 1, times: [], result: await result };
}

/** The contenders that read a file and agree with us. `notes` collects, by peer, the files where one does not. */
async function enlist(prepared, file, notes) {
  if (!prepared) return [];
  const ours = await tryOut('dicomet', prepared.ours);
  const contenders = [ours];
  for (const [name, run] of Object.entries(prepared.peers)) {
    notes[name] ??= { failed: [], differing: [] };
    const peer = await tryOut(name, run).catch(() => undefined);
    const verdict = peer && (await tryOut(name, () => prepared.agree(peer.result, ours.result, name)).catch(() => {}));
    if (verdict?.result) contenders.push(peer);
    else notes[name][peer ? 'differing' : 'failed'].push(file.name);
  }
  for (const contender of contenders) contender.result = undefined;
  return contenders.length > 1 ? contenders : [];
}

function summarize(peer, cases, notes) {
  const pairs = cases
    .map(({ file, contenders }) => ({
      file,
      ours: contenders[0],
      theirs: contenders.find(({ name }) => name === peer),
    }))
    .filter(({ theirs }) => theirs);
  if (pairs.length === 0) return { peer, files: 0, ...notes };
  const byFile = pairs.map(({ file, ours, theirs }) => ({
    file,
    ours: median(ours.times),
    theirs: median(theirs.times),
  }));
  const [ourRounds, theirRounds] = ['ours', 'theirs'].map((side) =>
    Array.from({ length: ROUNDS }, (_, round) => geometricMean(pairs.map((pair) => pair[side].times[round]))),
  );
  const [ours, theirs] = [median(ourRounds), median(theirRounds)];
  return {
    peer,
    files: pairs.length,
    ours,
    theirs,
    ratio: theirs / ours,
    spread: range(theirRounds.map((time, round) => time / ourRounds[round])),
    ...notes,
    byFile,
  };
}

/**
 * One row for each peer: the median round of the geometric means over the files, and the range of the rounds' ratios.
 * An `effort` below 1 takes shorter samples of fewer files.
 */
export async function measure(workload, files, effort = 1, host = undefined) {
  const notes = {};
  const refused = [];
  const cases = [];
  for (const file of files) {
    if (cases.length >= workload.mostFiles * effort) break;
    try {
      const contenders = await enlist(await workload.prepare(file, host), file, notes);
      if (contenders.length > 0) cases.push({ file: file.name, contenders });
    } catch (error) {
      // Anything but our refusal of a bad file is a fault of the suite or of dicomet.
      if (error?.name !== 'DicomError') throw error;
      refused.push(`${file.name} [${error.code}]`);
    }
  }
  // A few files get longer samples than hundreds do.
  const sampleTime = Math.min(Math.max(workload.sampleTime, 100 / cases.length), 50) * effort;
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    // Engines finish compiling and collecting in tasks of their own.
    await new Promise((resolve) => setTimeout(resolve));
    for (const { contenders } of cases) {
      for (const contender of round % 2 ? contenders.toReversed() : contenders) {
        const time = await sample(contender, sampleTime);
        if (round >= 0) contender.times.push(time);
      }
    }
  }
  const shared = { workload: workload.name, unit: 'µs', refused };
  const rows = Object.entries(notes).map(([peer, left]) => ({ ...shared, ...summarize(peer, cases, left) }));
  return rows.length > 0 ? rows : [{ ...shared, files: 0 }];
}
