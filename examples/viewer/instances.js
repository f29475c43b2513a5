// A file that a scan found is a File of its own, or lies in a zip.
import { open } from './dicomet/index.js';

export const openInstance = ({ file, source }) => open(file ?? source);

export const bytesOfInstance = async ({ file, source }) =>
  file ? new Uint8Array(await file.arrayBuffer()) : source.read(0, source.size);
