// Shares the frames of one large file among threads while it is transcoded.
import { type RecodeResult, type RecodeTask, runRecodeTask } from '../../write/transcode/frame-tasks.js';
import { EVERY_CORE, runOnWorkers } from './pool.js';
import { transferring } from './protocol.js';

async function* moved(tasks: AsyncIterable<RecodeTask>): AsyncGenerator<RecodeTask> {
  for await (const task of tasks) yield transferring(task, [task.bytes.buffer]);
}

export function recodeOnThreads(
  tasks: AsyncIterable<RecodeTask>,
  workers: number | undefined,
): AsyncIterable<RecodeResult | undefined> {
  return runOnWorkers({ runRecodeTask }, moved(tasks), undefined, { workers, ...EVERY_CORE });
}
