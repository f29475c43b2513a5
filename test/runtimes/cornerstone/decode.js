import { serveCornerstone } from 'dicomet/cornerstone/worker';

serveCornerstone();
