import { serveFrames } from 'dicomet';
import { check } from './check.js';

serveFrames();
check().then(
  (result) => postMessage(result),
  (error) => postMessage(String(error)),
);
