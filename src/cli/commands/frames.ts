import type { Command } from 'commander';

export function addFramesCommand(_program: Command): void {}
