// The runtime's own zlib, which is about three times as fast as fflate. Nothing imports it, so browsers can bundle this.

type Zlib = typeof import('node:zlib');
type ModuleLoader = (name: string) => unknown;

let olderLoader: ModuleLoader | undefined;

/** Node has `process.getBuiltinModule` only from 20.16 on. Before that, the Node entry provides a loader. */
export function provideBuiltinModules(loader: ModuleLoader): void {
  olderLoader = loader;
}

/** The `node:zlib` of Node, Bun or Deno, loaded on first use; undefined in browsers. */
export function nativeZlib(): Zlib | undefined {
  return (globalThis.process?.getBuiltinModule ?? olderLoader)?.('node:zlib') as Zlib | undefined;
}
