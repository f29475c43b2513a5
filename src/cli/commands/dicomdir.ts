import type { Command } from 'commander';

export function addDicomdirCommand(_program: Command): void {}
