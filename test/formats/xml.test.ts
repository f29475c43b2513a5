import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fromDicomXml, loadBulkData, parse, toDicomXml } from '../../src/index.js';
import { element, imageFile, latin1, part10 } from '../builders/file.mjs';
import { codesOf, rejectionOf } from '../support/expect.js';
import { hasTools, python, temporaryFolder } from '../support/outside.js';
import { AWKWARD, VALID, VALID_FILE } from './support.js';

const model = (body) => `<NativeDicomModel>${body}</NativeDicomModel>`;
const attribute = (tag, vr, body, more = '') =>
  `<DicomAttribute tag="${tag}" vr="${vr}" ${more}>${body}</DicomAttribute>`;
const value = (text, number = 1) => `<Value number="${number}">${text}</Value>`;
const textsByTag = (dataset) => Object.fromEntries([...dataset].map(({ tag, text }) => [tag.toString(16), text]));

describe.skipIf(!hasTools('dcm2xml', 'gdcmxml', 'pydicom'))('other toolkits', () => {
  function toolOutput(file, command, ...flags) {
    const cwd = temporaryFolder();
    writeFileSync(join(cwd, 'in.dcm'), file);
    const files = command === 'gdcmxml' ? ['-i', 'in.dcm', '-o', 'out.xml'] : ['in.dcm', 'out.xml'];
    execFileSync(command, [...flags, ...files], { cwd });
    return { cwd, xml: readFileSync(join(cwd, 'out.xml')) };
  }

  /** The document as Python's parser sees it. */
  function infosetOf(xml) {
    const path = join(temporaryFolder(), 'model.xml');
    writeFileSync(path, xml);
    const source = `import sys, json, xml.etree.ElementTree as tree
def plain(node):
    children = [plain(child) for child in node]
    return [node.tag, node.attrib, children or (node.text if node.tag.endswith('Value') else (node.text or '').strip())]
print(json.dumps(plain(tree.parse(sys.argv[1]).getroot())))`;
    return python(source, path);
  }

  const ramp = Uint16Array.from({ length: 64 }, (_, i) => 1000 + 7 * i);
  const image = imageFile({ rows: 8, columns: 8 }, ramp);

  it('dcm2xml writes the same document, and it is read', async () => {
    const { xml } = toolOutput(VALID_FILE, 'dcm2xml', '--native-format', '+Eb', '+Xn');
    expect(infosetOf(toDicomXml(parse(VALID_FILE)))).toEqual(infosetOf(xml));
    expect((await fromDicomXml(xml)).equals(parse(VALID_FILE))).toBe(true);
  });

  it("dcm2xml's big-endian words are doubted, and read right when asked", async () => {
    const { xml } = toolOutput(image, 'dcm2xml', '--native-format', '+Eb');
    expect(codesOf(await fromDicomXml(xml))).toEqual(['byte-order-switch']);
    const dataset = await fromDicomXml(xml, { bigEndian: true, strict: true });
    expect(dataset.equals(parse(image))).toBe(true);
    expect(codesOf(await fromDicomXml(toDicomXml(parse(image))))).toEqual([]);
  });

  it("gdcmxml's document and its bulk data files are read", async () => {
    const parts = [VALID[2], VALID[3], VALID[7], VALID[8], element(0x00100010, 'PN', 'Doe'), VALID[14], VALID[17]];
    const { xml, cwd } = toolOutput(part10(parts), 'gdcmxml', '--loadBulkData');
    const dataset = await fromDicomXml(xml);
    await loadBulkData(dataset, (uri) => readFileSync(join(cwd, uri.replace('urn:uuid:', ''))));
    expect(textsByTag(dataset)).toEqual(textsByTag(parse(part10(parts))));
    expect(dataset.equals(parse(part10(parts)))).toBe(true);
  });

  it('awkward values give a well-formed document', () => {
    const [, , attributes] = infosetOf(toDicomXml(parse(part10(AWKWARD))));
    const contentOf = (tag) => attributes.find(([, found]) => found.tag === tag)[2][0];
    expect(contentOf('00104000')[2]).toBe('a\r\nb\rc\td ]]> &amp;');
    expect(contentOf('00081030')[0]).toMatch(/InlineBinary$/);
  });
});

describe('private elements', () => {
  const named = (tag, creator, text) => attribute(tag, 'LO', value(text), `privateCreator="${creator}"`);

  it('get a free block where the creator element is left out', async () => {
    const body = [
      named('00090001', 'A', 'a'),
      named('00090002', 'B', 'b'),
      named('00092003', 'C', 'c'),
      attribute('00091101', 'LO', value('orphan')),
      attribute('00090010', 'LO', value('B')),
    ];
    expect(textsByTag(await fromDicomXml(model(body.join(''))))).toEqual({
      90010: 'B',
      90012: 'A',
      90020: 'C',
      91002: 'b',
      91101: 'orphan',
      91201: 'a',
      92003: 'c',
    });
  });

  it('keep their tags where creators are doubled, empty or absent', async () => {
    const creators = ['SAME', 'SAME', '', 'bell\x07', '"A"\t<B>'].map((name, i) => element(0x00090010 + i, 'LO', name));
    const elements = [0, 1, 2, 3, 4, 5].map((i) => element(0x00091001 + i * 256, 'US', i));
    const dataset = parse(part10([...creators, ...elements]));
    expect(textsByTag(await fromDicomXml(toDicomXml(dataset)))).toEqual(textsByTag(dataset));
  });

  it('are refused past the last block', async () => {
    const body = Array.from({ length: 241 }, (_, i) => named('00090001', `C${i}`, 'x')).join('');
    expect((await rejectionOf(fromDicomXml(model(body)))).message).toMatch(/no private block is left for "C240"/);
  });
});

describe('fromDicomXml', () => {
  const comments = (text) => model(attribute('00104000', 'LT', value(text)));

  it('follows the declared encoding, and guesses none', async () => {
    const declared = (name) => latin1(`<?xml version="1.0" encoding="${name}"?>${comments('\xe4')}`);
    expect((await fromDicomXml(declared('ISO-8859-1'))).get('PatientComments')).toBe('ä');
    expect((await fromDicomXml(declared('ISO-8859-7'))).get('PatientComments')).toBe('δ');
    expect((await rejectionOf(fromDicomXml(declared('UTF-8')))).message).toMatch(/not valid UTF-8 at line 1/);
    expect((await rejectionOf(fromDicomXml(declared('EBCDIC')))).code).toBe('unsupported');
    const fromDotNet = Buffer.from(`<?xml version="1.0" encoding="utf-16"?>${comments('ä')}`);
    expect((await fromDicomXml(fromDotNet)).get('PatientComments')).toBe('ä');
  });

  it('reads prefixes, CDATA, comments, layout and values by their numbers', async () => {
    const values = `<d:Value number="3">\n C </d:Value><!-- x --><d:Value number="1"><![CDATA[<A>]]></d:Value>`;
    const xml = `<d:NativeDicomModel xmlns:d="x"><d:DicomAttribute tag="00080008">${values}</d:DicomAttribute></d:NativeDicomModel>`;
    expect((await fromDicomXml(xml)).get('ImageType')).toEqual(['<A>', '', 'C']);
  });

  it.each(['<!ENTITY a "text"><!ENTITY b "&a;&a;&a;">', '<!ENTITY b SYSTEM "other.xml">'])(
    'expands no entity: %s',
    async (dtd) => {
      const error = await rejectionOf(fromDicomXml(`<!DOCTYPE NativeDicomModel [${dtd}]>${comments('&b;')}`));
      expect(error.message).toMatch(/entity isn't defined: &b;/);
    },
  );

  it.each([
    ['US', value('x'), /"x" is not a number/],
    ['US', value(1) + value(2), /number "1" is out of sequence/],
    ['LO', value('a', 4000000000), /out of sequence/],
    ['LO', 'bare', /cannot hold the text "bare"/],
    ['LO', '<value>a</value>', /cannot hold the element "value"/],
    ['LO', value('<b>a</b>'), /cannot hold the element "b"/],
    ['LO', '<Item number="1"/>', /LO cannot hold items/],
    ['OB', '<InlineBinary>A</InlineBinary>', /not base64/],
    ['OB', '<InlineBinary/><BulkData uri="x"/>', /BulkData cannot follow InlineBinary/],
    ['OB', '<BulkData/>', /neither a uri nor a uuid/],
    ['PN', '<PersonName><Alphabetic/><Alphabetic/></PersonName>', /twice/],
  ])('names the place of %s %s', async (vr, body, message) => {
    const xml = model(attribute('00081032', 'SQ', `<Item number="1">\n${attribute('00091001', vr, body)}</Item>`));
    const error = await rejectionOf(fromDicomXml(xml));
    expect(error.message).toMatch(/^DICOM XML, line 2, column 1, ProcedureCodeSequence.* > item 0 > \(0009,1001\)/);
    expect(error.message).toMatch(message);
    expect(error.path).toEqual([0x00081032, 0, 0x00091001]);
  });

  it.each([
    ['', /empty/],
    ['<file-format/>', /root element is "file-format"/],
    ['<NativeDicomModel>\n<a>', /not well-formed.*line 2/],
    [model('<DicomAttribute tag="10"/>'), /tag "10" at line 1/],
    [{}, /Expected XML/],
  ])('refuses %j', async (xml, message) => {
    expect((await rejectionOf(fromDicomXml(xml))).message).toMatch(message);
  });

  it.each([129, 50000])('refuses sequences %i deep', async (depth) => {
    const opening = '<DicomAttribute tag="0040A730" vr="SQ"><Item number="1">';
    const error = await rejectionOf(
      fromDicomXml(model(opening.repeat(depth) + '</Item></DicomAttribute>'.repeat(depth))),
    );
    expect(error).toMatchObject({ code: 'limit-exceeded', message: expect.stringMatching(/line 1, column \d+/) });
  });
});
