// One task in a fresh page, named by the query. The job's folder is served at /job/.
import { runTask } from './tasks.mjs';

const urlOf = (path) => new URL(`/${path}`, location).href;
const read = async (path) => new Uint8Array(await (await fetch(urlOf(path))).arrayBuffer());

globalThis.result = runTask(new URLSearchParams(location.search).getAll('task'), {
  locate: urlOf,
  urlOf,
  read,
  readJob: (name) => read(`job/${name}`),
  load: (library) => import(`/job/parsers/${library}.js`),
});
