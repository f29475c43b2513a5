import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // A package of its own: npm run test:runtimes.
    exclude: ['test/runtimes/**'],
    setupFiles: ['test/support/setup.ts'],
    coverage: { include: ['src/**/*.ts'], exclude: ['src/**/*.generated.ts'], reporter: ['text-summary', 'html'] },
    testTimeout: 120_000,
    hookTimeout: 300_000,
    server: { deps: { external: [/\/build\//, /\/dist\//] } },
  },
});
