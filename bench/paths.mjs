import { fileURLToPath } from 'node:url';

export const urlOf = (path) => new URL(`../${path}`, import.meta.url).href;
/** The place of a file of the repository. */
export const locate = (path) => fileURLToPath(urlOf(path));
