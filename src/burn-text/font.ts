// Fonts, and the outlines of a text.

import type { Font, Glyph, PathCommand } from 'opentype.js';
import { type BytesInput, bytesOf } from '../base/bytes.js';
import { DicomError, toDicomError } from '../base/dicom-error.js';
import { unpackEmbedded } from '../base/embedded.js';
import { phrase, quote } from '../base/phrase.js';
import type { Contour, Point } from './rasterize.js';

const LINE_SPACING = 1.2;

/** Parsing takes longer than drawing, and a program draws on many images with the same fonts. */
const parsedFonts = /* @__PURE__ */ new WeakMap<object, Font>();
let builtInBytes: Uint8Array | undefined;

export async function defaultFontBytes(): Promise<Uint8Array> {
  builtInBytes ??= unpackEmbedded((await import('../../build/assets/default-font.js')).default);
  return builtInBytes;
}

function between([x0, y0]: Point, [x1, y1]: Point, share: number): Point {
  return [x0 + (x1 - x0) * share, y0 + (y1 - y0) * share];
}

/** De Casteljau's construction, for a Bézier curve of any degree. */
function pointOn(controls: readonly Point[], share: number): Point {
  if (controls.length === 1) return controls[0];
  const inner = controls.slice(1).map((point, i) => between(controls[i], point, share));
  return pointOn(inner, share);
}

function flatten(commands: readonly PathCommand[], steps: number): Contour[] {
  const contours: Point[][] = [];
  for (const command of commands) {
    if (command.type === 'Z') continue;
    if (command.type === 'M') contours.push([]);
    const contour = contours[contours.length - 1];
    const end: Point = [command.x, command.y];
    if (command.type === 'Q' || command.type === 'C') {
      const second: Point[] = command.type === 'C' ? [[command.x2, command.y2]] : [];
      const controls: Point[] = [contour[contour.length - 1], [command.x1, command.y1], ...second, end];
      for (let step = 1; step < steps; step++) contour.push(pointOn(controls, step / steps));
    }
    contour.push(end);
  }
  return contours;
}

export class Typeface {
  private constructor(
    readonly name: string,
    private readonly font: Font,
  ) {}

  static async load(name: string, bytes: BytesInput): Promise<Typeface> {
    const { parse } = await import('../libraries/opentype.js');
    try {
      const font = parsedFonts.get(bytes) ?? parse(bytesOf(bytes).slice().buffer);
      parsedFonts.set(bytes, font);
      return new Typeface(name, font);
    } catch (error) {
      const context = phrase`The font ${quote(name)} is not TrueType, OpenType or WOFF 1`;
      throw toDicomError(error, 'invalid-argument', context);
    }
  }

  /** The outlines of a text, in pixels. Characters go from left to right, with kerning and no other shaping. */
  outline(text: string, size: number): Contour[] {
    const lines = text.normalize().split(/\r\n|\r|\n/);
    try {
      return lines.flatMap((line, i) => this.outlineLine(line, Math.round(i * size * LINE_SPACING), size));
    } catch (error) {
      throw toDicomError(error, 'invalid-argument', phrase`The font ${quote(this.name)} is damaged`);
    }
  }

  private outlineLine(line: string, baseline: number, size: number): Contour[] {
    const { font } = this;
    const glyphs = [...line].map((character) => this.glyphOf(character));
    const steps = Math.ceil(Math.sqrt(size));
    let x = 0;
    return glyphs.flatMap((glyph, i) => {
      const { commands } = glyph.getPath(x, baseline, size);
      const kerning = i + 1 < glyphs.length ? font.getKerningValue(glyph, glyphs[i + 1]) : 0;
      x += (((glyph.advanceWidth ?? 0) + kerning) * size) / font.unitsPerEm;
      return flatten(commands, steps);
    });
  }

  /** A box or a blank in place of a character would make the text's label wrong. */
  private glyphOf(character: string): Glyph {
    const isShown = character >= ' ' && this.font.charToGlyphIndex(character) > 0;
    if (isShown) return this.font.charToGlyph(character);
    const code = `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
    throw new DicomError('invalid-argument', phrase`The font ${quote(this.name)} has no ${quote(character)} (${code})`);
  }
}
