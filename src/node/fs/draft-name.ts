// The hidden name under which an output file is written until it is whole.

const DRAFT_NAME = /^\.dicomet-[\da-f-]{36}\.tmp$/;

export const newDraftName = (): string => `.dicomet-${crypto.randomUUID()}.tmp`;

export const isDraftName = (name: string): boolean => DRAFT_NAME.test(name);
