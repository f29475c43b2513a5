// Embeds the default font of dicomet/burn-text in build/assets/default-font.js, and writes its license to build/.
import { readFileSync, writeFileSync } from 'node:fs';
import { embed } from './kernels.mjs';

const PACKAGE = 'node_modules/@expo-google-fonts/arimo';

export function buildFont() {
  embed(`${PACKAGE}/400Regular/Arimo_400Regular.ttf`, 'build/assets/default-font');
  const license = readFileSync(`${PACKAGE}/LICENSE_FONT`, 'utf8').trim();
  writeFileSync('build/font-notices.txt', `Arimo (OFL-1.1)\n\n${license}\n`);
}
