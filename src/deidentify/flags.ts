// What a person should look at, in a file or in a run.

import type { Dataset } from '../dataset/dataset.js';
import { isStandardUid } from '../standard/uid-name.js';
import { storageClassOf, textAt } from './file.js';
import type { Policy } from './rules/policy.js';

/** The option that would avoid a flag, with its value. */
export type Remedy = readonly [option: 'clean' | 'retain' | 'keep' | 'poolAges', value?: string];

interface FlagKind {
  readonly problem: string;
  /** Identity may remain in the output. Such a file goes to quarantine. */
  readonly isRisk?: true;
  readonly remedy?: Remedy;
}

const FLAGS = {
  'burned-in-text': {
    problem: 'the header says that text is burned into the pixels; only given rectangles are blanked',
    isRisk: true,
  },
  'possible-burned-in-text': {
    problem: 'images of this kind often have text in the pixels; only given rectangles are blanked',
    isRisk: true,
  },
  'rectangle-outside': { problem: 'a rectangle lies outside the image, so it blanked nothing', isRisk: true },
  'unblanked-copy': {
    problem: 'an icon or private bytes were kept, which may show the image without its rectangles',
    isRisk: true,
  },
  'recognizable-features': {
    problem: 'the header says that the image or sound could identify the patient; it was not changed',
    isRisk: true,
  },
  'possible-identifier': {
    problem: "kept text has a word of the patient's name that may stand there by chance; it was left",
    isRisk: true,
  },
  'identifier-in-path': { problem: 'the file or folder name that was kept holds an identifier', isRisk: true },
  'high-age': { problem: 'an age of 90 years or more was kept', isRisk: true, remedy: ['poolAges'] },
  'private-sop-class': {
    problem: 'the profile is not defined for private SOP classes, whose content may have been removed',
    isRisk: true,
  },
  'unchecked-pixels': {
    problem: 'a rule keeps the pixel data, so comments and unused bits in it were not looked for',
    isRisk: true,
  },
  'unchecked-content': { problem: 'a document or overlay was kept, and cannot be searched', isRisk: true },
  'stray-pixel-bits': {
    problem: 'the compressed pixels may have bits above Bits Stored, which could not be told from the image',
    isRisk: true,
  },
  'masked-pixel-bits': { problem: 'the compressed pixels had bits above Bits Stored, which were cleared' },
  'identifier-found': { problem: 'identity was found in values that are otherwise kept, and was taken out' },
  'encapsulated-document': {
    problem: 'an encapsulated document cannot be cleaned, so it was replaced unless a rule keeps it',
  },
  'structured-content': {
    problem: 'the measurements and findings of a report or an acquisition were lost',
    remedy: ['clean', 'structured-content'],
  },
  'lost-descriptors': {
    problem: 'descriptions, labels or structure names were lost',
    remedy: ['clean', 'descriptors'],
  },
  'lost-graphics': { problem: 'drawn shapes, annotations or curves were lost', remedy: ['clean', 'graphics'] },
  'lost-overlays': { problem: 'overlays, which may show text, were lost', remedy: ['keep', 'OverlayData'] },
  'lost-private': {
    problem: 'private acquisition details, such as diffusion tables and mosaic geometry, were lost',
    remedy: ['retain', 'safe-private'],
  },
  'lost-image-copies': { problem: 'private bytes were removed, since they may show the image without its rectangles' },
  'unreadable-sequence': { problem: 'a sequence or a CSA header could not be read, and was removed' },
  'profile-exceptions': { problem: 'rules keep attributes that the profile forbids, so the output does not claim it' },
  'shared-patient-id': {
    problem: 'files with one Patient ID differ in name, birth date or issuer, and have become one patient',
  },
  'unmatched-rule': { problem: 'a rule matched nothing in any file' },
  'earlier-copy': {
    problem: 'the output has earlier files, which may be copies of those that this run set apart or left out',
  },
  'no-key': {
    problem: 'the output has earlier de-identified files, and without their key a patient in both is split in two',
  },
} as const satisfies Record<string, FlagKind>;

export type FlagCode = keyof typeof FLAGS;

/** Something that a person should look at before the output is shared. */
export interface DeidentifyFlag {
  /** The kind of doubt, for programs to test. */
  readonly code: FlagCode;
  /** The doubt in words. It holds no value from the file. */
  readonly message: string;
}

/** Ultrasound, secondary capture, and visible light, by the first number of `storageClassOf`. */
const SCREEN_LIKE_CLASSES = ['3', '6', '7', '77'];
const SCREEN_LIKE_MODALITIES = ['US', 'IVUS', 'OT', 'SC', 'DOC', 'XC', 'ES', 'HC'];
const VOICE_CLASS = '9.4.1';

const asOption = ([option, value]: Remedy): string => `${option}: ${value ? `['${value}']` : 'true'}`;

/** `spell` names the remedy's option; a command names its flag. */
export function flagOf(code: FlagCode, spell = asOption): DeidentifyFlag {
  const { problem, remedy }: FlagKind = FLAGS[code];
  return { code, message: remedy ? `${problem}; ${spell(remedy)} avoids that` : problem };
}

/** A flag of a run, with the patient, rule or file that it is about. */
export const flagAbout = (code: FlagCode, subject: string): DeidentifyFlag => ({
  code,
  message: `${FLAGS[code].problem}: ${subject}`,
});

export const inFlagOrder = (codes: ReadonlySet<FlagCode>): FlagCode[] =>
  (Object.keys(FLAGS) as FlagCode[]).filter((code) => codes.has(code));

/** Whether identity may remain. Rectangles that were drawn for this kind of image are taken to cover its text. */
export function isRisky(codes: readonly FlagCode[], policy: Policy): boolean {
  const isCovered = (code: FlagCode): boolean =>
    policy.hasOwnRectangles && (code === 'burned-in-text' || code === 'possible-burned-in-text');
  return codes.some((code) => 'isRisk' in FLAGS[code] && !isCovered(code));
}

/** Burned In Annotation is often NO on screen captures that show a name, so it is not believed. */
function isScreenLike(dataset: Dataset): boolean {
  return (
    SCREEN_LIKE_CLASSES.includes(storageClassOf(dataset).split('.')[0]) ||
    SCREEN_LIKE_MODALITIES.includes(textAt(dataset, 'Modality')) ||
    // Philips writes an empty one in plain images.
    textAt(dataset, 'ConversionType') !== '' ||
    /SCREEN|DOSE|PROTOCOL/.test(textAt(dataset, 'ImageType'))
  );
}

/** Adds the flags that the input's header and the rules call for, whatever was done to the attributes. */
export function addHeaderFlags(flags: Set<FlagCode>, input: Dataset, policy: Policy): void {
  const sopClass = textAt(input, 'SOPClassUID');
  const isImage = input.has('Rows');
  if (isImage && textAt(input, 'BurnedInAnnotation').toUpperCase() === 'YES') flags.add('burned-in-text');
  else if (isImage && isScreenLike(input)) flags.add('possible-burned-in-text');
  if (textAt(input, 'RecognizableVisualFeatures') === 'YES' || storageClassOf(input) === VOICE_CLASS)
    flags.add('recognizable-features');
  if (!policy.appliesProfile) return;
  if (input.has('EncapsulatedDocument')) flags.add('encapsulated-document');
  if (sopClass !== '' && !isStandardUid(sopClass)) flags.add('private-sop-class');
  if (isImage && policy.trustsPixels) flags.add('unchecked-pixels');
  if (policy.exceptions.length > 0) flags.add('profile-exceptions');
}
