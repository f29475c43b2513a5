// Embeds the default font of dicomet/burn-text in build/default-font.js, and writes its license beside it.
// usage: node scripts/build-font.mjs
import { readFileSync, writeFileSync } from 'node:fs';

const PACKAGE = 'node_modules/@expo-google-fonts/arimo';

const base64 = readFileSync(`${PACKAGE}/400Regular/Arimo_400Regular.ttf`).toString('base64');
writeFileSync('build/default-font.js', `export default '${base64}';\n`);
writeFileSync('build/default-font.d.ts', 'declare const base64: string;\nexport default base64;\n');
writeFileSync(
  'build/font-notices.txt',
  `Arimo (OFL-1.1)\n\n${readFileSync(`${PACKAGE}/LICENSE_FONT`, 'utf8').trim()}\n`,
);
