import type { Command } from 'commander';

export function addBurnTextCommand(_program: Command): void {}
