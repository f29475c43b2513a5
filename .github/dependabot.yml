version: 2
updates:
  - package-ecosystem: npm
    directories: [/, /test/runtimes]
    schedule:
      interval: weekly
    groups:
      # The build edits these packages' code, and fails if it has changed. See scripts/build/codecs.mjs.
      codecs:
        patterns: ["@cornerstonejs/codec-*"]
      others:
        update-types: [minor, patch]
  - package-ecosystem: github-actions
    directory: /
    schedule:
      interval: monthly
