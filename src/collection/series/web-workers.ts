// Frame tasks on Web Workers. A page makes the workers itself, since only its bundler knows where their script is.
import { wrongArgument } from '../../base/arguments.js';
import { DicomError } from '../../base/dicom-error.js';
import { abortable } from '../../read/sources/reader.js';
import {
  buffersOfResult,
  buffersOfTask,
  type FrameResult,
  type FrameTask,
  runFrameTask,
  type TaskRunner,
} from './frame-task.js';

/** A `Worker`, a started `MessagePort`, or the global scope of a worker. */
export interface FramePort {
  /** Sends a frame, or its result, to the other side. */
  postMessage(message: unknown, transfer: ArrayBuffer[]): void;
  /** Starts listening to the other side. */
  addEventListener(type: 'message' | 'error', listener: (event: object) => void): void;
  /** Stops listening. */
  removeEventListener(type: 'message' | 'error', listener: (event: object) => void): void;
}

/** The members' names keep these messages apart from the program's own. */
interface Message {
  readonly dicometTask?: number;
  readonly dicometResult?: number;
  readonly task?: FrameTask;
  readonly result?: FrameResult;
}

const TASKS_PER_WORKER = 2;
/** A worker that has not spoken by then failed to load before we listened, or does not call `serveFrames`. */
const ANSWER_MILLISECONDS = 30_000;

const COUNT_NEEDS_NODE = { option: 'workers', remedy: 'for a count, import from dicomet/node' };

const messageIn = (event: object): Message => (event as MessageEvent<Message | null>).data ?? {};

let lastId = 0;

/** Call at the top of a worker's script, so that `decodeSlices` and `loadVolume` can use that worker. */
export function serveFrames(port: FramePort = globalThis as FramePort): void {
  if (typeof port?.addEventListener !== 'function')
    throw wrongArgument('a message port, or the scope of a worker', port);
  port.addEventListener('message', async (event) => {
    const { dicometTask: id, task } = messageIn(event);
    if (id === undefined) return;
    const result = await runFrameTask(task);
    port.postMessage({ dicometResult: id, result } satisfies Message, buffersOfResult(result));
  });
}

function ask(
  port: FramePort,
  task: FrameTask | undefined,
  cleanUps: Set<() => void>,
): Promise<FrameResult | undefined> {
  const id = ++lastId;
  return new Promise((resolve, reject) => {
    const finish = (): void => {
      clearTimeout(timer);
      port.removeEventListener('message', receive);
      port.removeEventListener('error', fail);
      cleanUps.delete(finish);
    };
    const receive = (event: object): void => {
      if (messageIn(event).dicometResult !== id) return;
      finish();
      resolve(messageIn(event).result);
    };
    const fail = (cause?: object): void => {
      finish();
      const remedy = 'its script must load and call serveFrames()';
      reject(new DicomError('unsupported', 'A worker does not answer', { cause, remedy }));
    };
    // Only the greeting is timed, since a frame may take any time.
    const timer = task === undefined ? setTimeout(fail, ANSWER_MILLISECONDS) : undefined;
    port.addEventListener('message', receive);
    port.addEventListener('error', fail);
    cleanUps.add(finish);
    port.postMessage({ dicometTask: id, task } satisfies Message, buffersOfTask(task));
  });
}

export function runnerOfPorts(ports: readonly FramePort[], signal: AbortSignal | undefined): TaskRunner {
  if (!Array.isArray(ports) || ports.some((port) => typeof port?.postMessage !== 'function'))
    throw new DicomError('invalid-argument', 'workers must be a list of Workers', COUNT_NEEDS_NODE);
  const run: TaskRunner['run'] = async function* (tasks) {
    const cleanUps = new Set<() => void>();
    const waiting: Promise<FrameResult | undefined>[] = [];
    let sent = 0;
    try {
      await abortable(Promise.all(ports.map((port) => ask(port, undefined, cleanUps))), signal);
      for await (const task of tasks) {
        const result = task ? ask(ports[sent++ % ports.length], task, cleanUps) : Promise.resolve(undefined);
        // It is awaited in its turn, if the caller gets that far.
        result.catch(() => undefined);
        if (waiting.push(result) >= ports.length * TASKS_PER_WORKER) yield await abortable(waiting.shift(), signal);
      }
      for (const result of waiting) yield await abortable(result, signal);
    } finally {
      for (const cleanUp of cleanUps) cleanUp();
    }
  };
  return { threads: ports.length, run };
}
