import { buffersOfResult, type FrameResult, type FrameTask, runFrameTask } from '../../collection/series/frame-task.js';
import { transferring } from '../workers/protocol.js';

/** The part of decoding that runs on a worker thread. */
export async function decodeTask(task: FrameTask | undefined): Promise<FrameResult | undefined> {
  const result = await runFrameTask(task);
  return result && transferring(result, buffersOfResult(result));
}
