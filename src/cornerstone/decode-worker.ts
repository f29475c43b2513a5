// The entry for Cornerstone's decoding Workers. It loads none of Cornerstone.
import { expose, transfer } from 'comlink';
import { type DecodeTask, runDecodeTask } from './decode-task.js';

/**
 * Makes this Worker decode frames for Cornerstone. It is all that the script given to `installDicomet` has to call.
 *
 * @example
 * ```ts
 * import { serveCornerstone } from 'dicomet/cornerstone/worker';
 * serveCornerstone();
 * ```
 */
export function serveCornerstone(): void {
  expose({
    async decodeTask(task: DecodeTask) {
      const frame = await runDecodeTask(task);
      const { buffer } = frame.pixelData;
      // Shared memory needs no moving, and cannot be moved.
      return buffer instanceof ArrayBuffer ? transfer(frame, [buffer]) : frame;
    },
  });
}
