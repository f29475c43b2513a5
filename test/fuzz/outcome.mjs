// What every check starts from: a call gives a value or a DicomError, whatever the kernels' memory held.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { DicomError } from 'dicomet';
import { bytesOf } from '../builders/file.mjs';
import { fillScratch } from './scratch.mjs';

/** Two fillings: a result that holds old memory in any form differs between them. */
export const MARKERS = [0xa5, 0xda];

/** The result, or the DicomError. Anything else that is thrown is a finding. */
export async function outcome(action) {
  try {
    return await action();
  } catch (error) {
    // The product wraps what a codec throws, but a trap or a failed allocation in there is still a fault.
    const hidesFault = /^(codec-failed|limit-exceeded)$/.test(error?.code) && error.cause instanceof Error;
    if (error instanceof DicomError && !hidesFault) return error;
    throw error;
  }
}

export const isRefusal = (result) => result instanceof DicomError;

export function digest(result) {
  if (isRefusal(result)) return result.code;
  const data = result?.data ?? result;
  return ArrayBuffer.isView(data) ? createHash('md5').update(bytesOf(data)).digest('hex') : JSON.stringify(data);
}

/** The outcome of an action, which must not depend on what an earlier frame left in the kernels' memory. */
export async function outcomeOnUsedMemory(action) {
  fillScratch(MARKERS[0]);
  const first = await outcome(action);
  const expected = digest(first);
  fillScratch(MARKERS[1]);
  assert.equal(digest(await outcome(action)), expected, 'the result depends on earlier memory');
  return first;
}
