// What a de-identification tells its caller. It holds no value from the file, so it can travel with the output.

import type { WarningCode } from '../base/codes.js';
import type { Dataset } from '../dataset/dataset.js';
import { isStandardUid } from '../standard/uid-name.js';
import { storageClassOf, textAt } from './file.js';
import type { Policy } from './rules/policy.js';

/** What happened to an element. `cleaned` means that bytes outside its proper value were dropped. */
export type ChangeAction = 'removed' | 'emptied' | 'replaced' | 'shifted' | 'cleaned' | 'blanked';

/** One element that differs from the input's. */
export interface DeidentifyChange {
  /** Tags from the top down, with the item index after each sequence: `[sequence, 0, tag]`. */
  readonly path: readonly number[];
  /** What happened to the element. */
  readonly action: ChangeAction;
}

const FLAG_MESSAGES = {
  'burned-in-text': 'the header says that text is burned into the pixels; only given rectangles are blanked',
  'possible-burned-in-text': 'images of this kind often have text in the pixels; only given rectangles are blanked',
  'recognizable-features': 'the header says that the image or sound could identify the patient; it was not changed',
  'encapsulated-document': 'an encapsulated document cannot be cleaned, so it was replaced unless a rule keeps it',
  'structured-content': 'the content of a report cannot be cleaned, so it was replaced unless a rule keeps it',
  'unreadable-sequence': 'a sequence could not be read, and was removed',
  'private-sop-class': 'the profile is not defined for private SOP classes, whose content may have been removed',
  'unchecked-pixels': 'a rule keeps the pixel data, so comments and unused bits in it were not looked for',
  'profile-exceptions': 'rules keep attributes that the profile forbids, so the output does not claim it',
} as const;

/** Something that a person should look at before the output is shared. */
export interface DeidentifyFlag {
  /** The kind of doubt, for programs to test. */
  readonly code: keyof typeof FLAG_MESSAGES;
  /** The doubt in words. It holds no value from the file. */
  readonly message: string;
}

/** What was done to one dataset, and what is left to check. */
export interface DeidentifyReport {
  /** Each element that changed. The contents of a removed or emptied sequence are not listed. */
  readonly changes: readonly DeidentifyChange[];
  /** What a person should look at before the output is shared. */
  readonly flags: readonly DeidentifyFlag[];
  /** The repairs that reading the input needed. Their messages, which may quote it, are in its `warnings`. */
  readonly repairs: readonly WarningCode[];
}

/** Ultrasound, secondary capture, and visible light, by the first number of `storageClassOf`. */
const SCREEN_LIKE_CLASSES = ['3', '6', '7', '77'];
const SCREEN_LIKE_MODALITIES = ['US', 'IVUS', 'OT', 'SC', 'DOC', 'XC', 'ES', 'HC'];
const VOICE_CLASS = '9.4.1';

/** Burned In Annotation is often NO on screen captures that show a name, so it is not believed. */
function isScreenLike(dataset: Dataset): boolean {
  return (
    SCREEN_LIKE_CLASSES.includes(storageClassOf(dataset).split('.')[0]) ||
    SCREEN_LIKE_MODALITIES.includes(textAt(dataset, 'Modality')) ||
    dataset.has('ConversionType') ||
    /SCREEN|DOSE|PROTOCOL/.test(textAt(dataset, 'ImageType'))
  );
}

export function flagsOf(input: Dataset, policy: Policy, hasUnreadableSequence: boolean): DeidentifyFlag[] {
  const sopClass = textAt(input, 'SOPClassUID');
  const isImage = input.has('Rows');
  const isBurnedIn = isImage && textAt(input, 'BurnedInAnnotation').toUpperCase() === 'YES';
  const { appliesProfile } = policy;
  const found: Record<DeidentifyFlag['code'], boolean> = {
    'burned-in-text': isBurnedIn,
    'possible-burned-in-text': isImage && !isBurnedIn && isScreenLike(input),
    'recognizable-features':
      textAt(input, 'RecognizableVisualFeatures') === 'YES' || storageClassOf(input) === VOICE_CLASS,
    'encapsulated-document': appliesProfile && input.has('EncapsulatedDocument'),
    'structured-content': appliesProfile && input.has('ContentSequence'),
    'unreadable-sequence': hasUnreadableSequence,
    'private-sop-class': appliesProfile && sopClass !== '' && !isStandardUid(sopClass),
    'unchecked-pixels': appliesProfile && isImage && policy.trustsPixels,
    'profile-exceptions': policy.exceptions.length > 0,
  };
  const codes = Object.keys(found) as DeidentifyFlag['code'][];
  return codes.filter((code) => found[code]).map((code) => ({ code, message: FLAG_MESSAGES[code] }));
}
