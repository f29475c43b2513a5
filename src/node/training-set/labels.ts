// The boxes of a training set, in the two formats that detectors are trained from.
import { printable, terminalSafeJson } from '../../base/printable.js';
import type { TextBox } from '../../burn-text/layout.js';

export const IMAGE_FOLDER = 'images';
export const CLEAN_FOLDER = 'clean';
export const VOC_FOLDER = 'annotations';
export const COCO_FILE = 'annotations.json';

/** The version of the fields that we add to both formats. */
const VERSION = 1;
const CATEGORY = { id: 1, name: 'text', supercategory: 'text' };

/** One image of a set, and how to make it again. */
export interface Labels {
  readonly number: number;
  /** The name of its file, and of its clean twin's. */
  readonly image: string;
  readonly width: number;
  readonly height: number;
  readonly channels: number;
  readonly source: string;
  readonly frame: number;
  readonly seed: number;
  readonly boxes: readonly TextBox[];
}

type XmlFields = { readonly [name: string]: string | number | XmlFields | readonly XmlFields[] };

/** Control characters are spelled out, since XML cannot hold most of them. */
const xmlText = (text: string): string =>
  text
    .split(/\r\n|\r|\n/)
    .map((line) => printable(line).replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`))
    .join('&#10;');

function xmlOf(fields: XmlFields, indent = ''): string {
  const elementOf = (name: string, value: string | number | XmlFields): string => {
    const content = typeof value === 'object' ? `\n${xmlOf(value, `${indent}  `)}${indent}` : xmlText(String(value));
    return `${indent}<${name}>${content}</${name}>\n`;
  };
  return Object.entries(fields)
    .flatMap(([name, values]) => [values].flat().map((value) => elementOf(name, value)))
    .join('');
}

/** PASCAL VOC counts pixels from 1, and a box includes its last column and row. */
export function vocDocument({ image, width, height, channels, source, frame, seed, boxes }: Labels): string {
  const object = boxes.map(({ text, x, y, width, height }) => ({
    name: CATEGORY.name,
    pose: 'Unspecified',
    truncated: 0,
    difficult: 0,
    bndbox: { xmin: x + 1, ymin: y + 1, xmax: x + width, ymax: y + height },
    text,
  }));
  const origin = { annotation: 'dicomet', version: VERSION, image: source, frame, seed };
  const size = { width, height, depth: channels };
  return xmlOf({ annotation: { folder: IMAGE_FOLDER, filename: image, source: origin, size, segmented: 0, object } });
}

/** One COCO file for a whole set, a line at a time. Identifiers start at 1, since some tools take 0 for "none". */
export function* cocoLines(set: readonly Labels[]): Generator<string> {
  const info = { description: 'Text drawn by dicomet', version: String(VERSION) };
  yield `{"info":${terminalSafeJson(info)},"licenses":[],"categories":[${terminalSafeJson(CATEGORY)}],\n"images":[`;
  for (const [i, { number, image, width, height, source, frame, seed }] of set.entries()) {
    yield `${i > 0 ? ',' : ''}\n${terminalSafeJson({ id: number + 1, file_name: image, width, height, source, frame, seed })}`;
  }
  yield '],\n"annotations":[';
  let id = 0;
  for (const { number, boxes } of set) {
    for (const { text, x, y, width, height } of boxes) {
      const box = { bbox: [x, y, width, height], area: width * height, iscrowd: 0, segmentation: [], text };
      yield `${id > 0 ? ',' : ''}\n${terminalSafeJson({ id: ++id, image_id: number + 1, category_id: CATEGORY.id, ...box })}`;
    }
  }
  yield ']}\n';
}
