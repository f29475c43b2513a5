// Times the contenders of a workload against each other. Runs in every runtime.
//
// A workload is { name, sampleTime, prepare(file) }. `prepare` gives nothing for a file that does not concern it, or
// { ours, peers, agree }: a function, functions by peer name, and a comparison of a peer's result with ours.

const ROUNDS = 7;
const WARM_UP_ROUNDS = 2;

/** Results go here, so that no compiler can drop the work. */
export const sink = { result: undefined };

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const geometricMean = (values) => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** Microseconds a call, over at least `sampleTime` milliseconds. The clock is read once for each batch of calls. */
async function sample(contender, sampleTime) {
  const { run, isAsync } = contender;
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
  try {
    const result = run();
    return { name, run, isAsync: result instanceof Promise, batch: 1, times: [], result: await result };
  } catch {
    return undefined;
  }
}

/** The contenders that read a file and agree with us. `notes` collects, by peer, the files where one does not. */
async function enlist(workload, file, notes) {
  const prepared = await tryOut('', () => workload.prepare(file));
  const ours = prepared?.result && (await tryOut('dicomet', prepared.result.ours));
  if (!ours) return [];
  const contenders = [ours];
  for (const [name, run] of Object.entries(prepared.result.peers)) {
    notes[name] ??= { failed: [], differing: [] };
    const peer = await tryOut(name, run);
    if (!peer) notes[name].failed.push(file.name);
    else if (!prepared.result.agree(peer.result, ours.result, name)) notes[name].differing.push(file.name);
    else contenders.push(peer);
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
  const byRound = Array.from({ length: ROUNDS }, (_, round) =>
    geometricMean(pairs.map(({ ours, theirs }) => theirs.times[round] / ours.times[round])),
  );
  const [ours, theirs] = ['ours', 'theirs'].map((side) => geometricMean(byFile.map((times) => times[side])));
  return {
    peer,
    files: pairs.length,
    ours,
    theirs,
    ratio: theirs / ours,
    spread: [Math.min(...byRound), Math.max(...byRound)],
    ...notes,
    byFile,
  };
}

/** One row for each peer: geometric means of the files' median times, and the range of the rounds' ratios. */
export async function measure(workload, files, timeScale = 1) {
  const notes = {};
  const cases = [];
  for (const file of files) {
    const contenders = await enlist(workload, file, notes);
    if (contenders.length > 0) cases.push({ file: file.name, contenders });
  }
  // A few files get longer samples than hundreds do.
  const sampleTime = Math.min(Math.max(workload.sampleTime, 100 / cases.length), 50) * timeScale;
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const { contenders } of cases) {
      for (const contender of round % 2 ? contenders.toReversed() : contenders) {
        const time = await sample(contender, sampleTime);
        if (round >= 0) contender.times.push(time);
      }
    }
  }
  return Object.keys(notes).map((peer) => ({ workload: workload.name, ...summarize(peer, cases, notes[peer]) }));
}
