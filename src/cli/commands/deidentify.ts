import type { Command } from 'commander';

export function addDeidentifyCommand(_program: Command): void {}
