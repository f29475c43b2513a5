// The page in examples/viewer, in Chromium, on the packed package.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import dicomParser from 'dicom-parser';
import { unzipSync } from 'fflate';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { element, imageHeader, item, part10, pixelData, SECONDARY_CAPTURE, sequence } from '../builders/file.mjs';
import { zipOf } from '../builders/zip.mjs';
import { sliceFile } from '../collection/support.js';
import { launchBrowser } from './launch.mjs';
import { hasRuntime, installed, project } from './support.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const poll = (read) => expect.poll(read, { timeout: 120_000, interval: 50 });

/** A file whose frames are flat, at these levels; its window maps a level to the same gray. */
function fileOf({ series = 1, number = 1, levels = [100], name = 'Doe^Jane', description = `Series ${series}` }) {
  return part10([
    element(0x00080016, 'UI', SECONDARY_CAPTURE),
    element(0x00080018, 'UI', `1.2.3.${series}.${number}`),
    element(0x0008103e, 'LO', description),
    sequence(0x00082218, [item([element(0x00080100, 'SH', 'T-1'), element(0x00080104, 'LO', 'Left knee')])]),
    element(0x00100010, 'PN', name),
    element(0x00100020, 'LO', 'ID-4711'),
    element(0x0020000d, 'UI', '1.2.3'),
    element(0x0020000e, 'UI', `1.2.3.${series}`),
    element(0x00200011, 'IS', series),
    element(0x00200013, 'IS', number),
    ...imageHeader({ rows: 8, columns: 8, frames: levels.length }),
    element(0x00281050, 'DS', 128),
    element(0x00281051, 'DS', 256),
    pixelData(Uint16Array.from(levels.flatMap((level) => Array(64).fill(level)))),
  ]);
}

// More files than a folder reader gives at once, with names out of order.
const slices = Array.from({ length: 120 }, (_, i) => [`${999 - i}.dcm`, fileOf({ number: i + 1, levels: [i] })]);
project('study/first', Object.fromEntries(slices));
const study = project('study', { 'frames.dcm': fileOf({ series: 2, levels: [10, 20, 30] }), 'notes.txt': 'Notes' });
const singles = project('singles', {
  'Doe.dcm': fileOf({}),
  'cut.dcm': fileOf({ series: 2 }).slice(0, -50),
  'header.dcm': fileOf({}).slice(0, 330),
  'notes.txt': 'Notes',
  DICOMDIR: part10([element(0x00041200, 'UL', 0), sequence(0x00041220, [])]),
  'oblique.dcm': sliceFile({
    ...{
      name: 'Wolfeschlegelsteinhausen^Maximiliane',
      description: 'A description that is long enough to need two lines',
    },
    ...{ orientation: [0, 0.8, 0.6, 0, 0.6, -0.8], spacing: [1, 1], slope: 2, intercept: -1024 },
    pixels: Uint16Array.of(0, 1, 2, 3, 4, 5),
    more: [element(0x00281050, 'DS', -1234.56), element(0x00281051, 'DS', 12345.6)],
  }),
  'Doe.zip': zipOf([
    ...[1, 2, 3].map((number) => ({ name: `Doe/${number}`, content: fileOf({ number, levels: [number] }) })),
    { name: 'Doe/frames', content: fileOf({ series: 2, levels: [10, 20, 30] }) },
    { name: 'Doe/cut', content: fileOf({ series: 3 }).slice(0, -50) },
  ]),
  'locked.zip': zipOf([{ name: 'a', content: fileOf({}), flags: 1 }]),
  [`${MARKUP}.dcm`]: fileOf({ name: MARKUP, description: `${MARKUP}\x07` }),
});

describe.runIf(hasRuntime('chromium'))('the viewer', () => {
  const downloads = project('downloads', {});
  const at = {};

  beforeAll(async () => {
    const checkout = project('checkout', {});
    cpSync('examples/viewer', join(checkout, 'examples/viewer'), { recursive: true });
    cpSync(join(installed, 'dist'), join(checkout, 'dist'), { recursive: true });
    const zipLibrary = 'node_modules/@zip.js/zip.js/lib';
    cpSync(zipLibrary, join(checkout, zipLibrary), { recursive: true });
    const [, script] = JSON.parse(readFileSync('package.json', 'utf8')).scripts.viewer.split(' ');
    at.server = spawn(process.execPath, [script], { cwd: checkout });
    at.url = /http:\/\/127\.0\.0\.1:\d+\//.exec(await once(at.server.stdout, 'data'))[0];
    at.browser = await launchBrowser('chromium');
    at.context = await at.browser.createBrowserContext({
      downloadBehavior: { policy: 'allow', downloadPath: downloads },
    });
  });

  afterAll(() => {
    at.server?.kill();
    return at.browser?.close();
  });

  beforeEach(async () => {
    Object.assign(at, { page: await at.context.newPage(), errors: [], requests: [] });
    at.page.on('pageerror', (error) => at.errors.push(error));
    at.page.on('request', (request) => at.requests.push(`${request.method()} ${request.url().replace(at.url, '/')}`));
    await at.page.setViewport({ width: 1280, height: 720 });
    at.page.setDefaultTimeout(120_000);
    await at.page.goto(at.url);
    expect(at.errors).toEqual([]);
  });

  // Whatever a test did, the page asked for nothing but its own files.
  afterEach(async () => {
    await at.page.close();
    for (const name of readdirSync(downloads)) rmSync(join(downloads, name));
    expect(at.errors).toEqual([]);
    expect(at.requests.filter((line) => !/^GET (\/|\/[\w/-]+\.(js|css)|data:.*)$/.test(line))).toEqual([]);
  });

  // biome-ignore lint/performance/useDomNodeTextContent: only what is rendered counts.
  const text = (selector) => at.page.$eval(selector, (node) => node.innerText);
  const texts = (selector) => at.page.$$eval(selector, (nodes) => nodes.map((node) => node.textContent));
  const gray = () =>
    at.page.$eval('#stage canvas', (canvas) =>
      canvas.hidden
        ? 'hidden'
        : canvas.getContext('2d').getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data[0],
    );

  async function drop(...files) {
    const session = await at.page.createCDPSession();
    const data = { items: [], files, dragOperationsMask: 1 };
    for (const type of ['dragEnter', 'dragOver', 'drop'])
      await session.send('Input.dispatchDragEvent', { type, x: 200, y: 300, data });
    await at.page.waitForSelector('#warnings-panel h2, #status.warned');
  }

  /** The name of the download. Until it is whole, the browser keeps it under another, perhaps beside an empty one. */
  async function save(button) {
    await at.page.click(button);
    await at.page.waitForSelector('#saved[open]');
    const isWhole = (name) => /\.(dcm|zip)$/.test(name) && statSync(join(downloads, name)).size > 0;
    await poll(() => readdirSync(downloads).map(isWhole)).toEqual([true]);
    return readdirSync(downloads)[0];
  }

  test('lists the series of a dropped folder, and scrolls through files and frames', async () => {
    await drop(study);
    expect(await text('#status')).toBe('121 files in 2 series · 1 skipped');
    expect(await texts('nav b')).toEqual(['Series 1', 'Series 2']);
    expect([await text('#position'), await gray()]).toEqual(['61 / 120', 60]);
    await at.page.hover('#stage');
    await at.page.mouse.wheel({ deltaY: 100 });
    await poll(gray).toBe(61);
    for (let i = 0; i < 11; i++) await at.page.keyboard.press('ArrowUp');
    await poll(gray).toBe(50);
    expect(await text('#tags')).toMatch(/Instance Number\s+51\n/);
    await at.page.click('nav button:last-of-type');
    await poll(gray).toBe(20);
    await at.page.focus('#slice');
    await at.page.keyboard.press('End');
    await poll(gray).toBe(30);
  });

  test.each([
    ['files', join(singles, 'Doe.dcm'), '1 file in 1 series'],
    ['folder', study, '121 files in 2 series · 1 skipped'],
  ])('opens %s by the button', async (kind, path, status) => {
    const [chooser] = await Promise.all([at.page.waitForFileChooser(), at.page.click(`#open-${kind}`)]);
    await chooser.accept([path]);
    await poll(() => text('#status')).toBe(status);
  });

  test('windows by dragging, by typing and by preset', async () => {
    await drop(join(singles, 'Doe.dcm'));
    await at.page.hover('#stage');
    const { x, y, width, height } = await (await at.page.$('#stage')).boundingBox();
    await at.page.mouse.down();
    await at.page.mouse.move(x + width / 2 + 200, y + height / 2);
    await at.page.mouse.up();
    // PS3.3 section C.11.2.1.2: ((100 - 127.5) / 511 + 0.5) * 255.
    await poll(gray).toBe(114);
    await at.page.click('#center', { count: 3 });
    await at.page.keyboard.type('-28\n');
    await poll(gray).toBe(192);
    await at.page.select('#preset', '1: As stored');
    await poll(gray).toBe(100);
  });

  test('opens sequences, and searches by name, keyword, tag and nested value', async () => {
    await drop(join(singles, 'Doe.dcm'));
    expect(await text('#tags')).not.toContain('Left knee');
    await at.page.click('#tags summary');
    await at.page.locator('#tags .item').click();
    await poll(() => text('#tags')).toContain('Left knee');
    const searches = {
      'patient id': ['Patient ID'],
      PatientID: ['Patient ID'],
      '0010,0020': ['Patient ID'],
      '00100020': ['Patient ID'],
      KNEE: ['Anatomic Region Sequence', 'Code Meaning'],
      absent: [],
    };
    for (const [query, names] of Object.entries(searches)) {
      await at.page.locator('#search').fill(query);
      await poll(() => texts('#tags .name')).toEqual(names);
    }
  });

  test('shows warnings and unreadable files, and no image where a frame is cut off', async () => {
    await drop(...['Doe.dcm', 'cut.dcm', 'header.dcm'].map((name) => join(singles, name)));
    expect(await text('#status')).toBe('2 files in 2 series · 1 unreadable');
    await at.page.click('nav button:last-of-type');
    await poll(gray).toBe('hidden');
    expect(await text('#no-image')).toMatch(/cut off|ends/);
    await at.page.click('[aria-controls=warnings-panel]');
    expect(await text('#warnings-panel')).toMatch(/In this file\s+truncated.*could not be read.*header\.dcm/s);
    await at.page.click('#save');
    await poll(() => text('#report')).toContain('Nothing was saved');
  });

  test('keeps the open study when a drop holds no images, and says why', async () => {
    await drop(join(singles, 'Doe.dcm'));
    const reasons = {
      'notes.txt': 'not a DICOM file',
      DICOMDIR: 'A DICOMDIR only lists files',
      'locked.zip': 'encrypted',
    };
    for (const [name, reason] of Object.entries(reasons)) {
      await drop(join(singles, name));
      await poll(() => text('#status')).toContain(reason);
      expect([await gray(), await texts('nav b')]).toEqual([100, ['Series 1']]);
    }
  });

  test('moves through slices and series by the keys, inverts, and plays in a loop', async () => {
    await drop(study);
    for (const [key, level] of Object.entries({
      End: 119,
      PageUp: 109,
      Home: 0,
      PageDown: 10,
      i: 245,
      r: 10,
      ArrowRight: 20,
    })) {
      await at.page.keyboard.press(key);
      await poll(gray).toBe(level);
    }
    await at.page.$eval('#position', (node) => {
      globalThis.played = [];
      new MutationObserver(() => globalThis.played.push(node.value[0])).observe(node, { childList: true });
    });
    await at.page.keyboard.press('Space');
    await poll(() => at.page.evaluate(() => globalThis.played.join(''))).toMatch(/^3123/);
    await at.page.click('#play');
    expect(await text('#play')).toBe('Play');
  });

  test('shows the value under the pointer as it zooms and pans, and the letters of the orientation', async () => {
    await drop(join(singles, 'oblique.dcm'));
    expect(await texts('.edge')).toEqual(['HA', 'PH', 'FP', 'AF']);
    const box = async () => (await at.page.$('#stage canvas')).boundingBox();
    const { x, y, width, height } = await box();
    const { mouse, keyboard } = at.page;
    const point = [x + width * 0.9, y + height * 0.8];
    await mouse.move(...point);
    await poll(() => text('#value')).toBe('-1014 HU\nx 2, y 1');
    await keyboard.down('Control');
    await mouse.wheel({ deltaY: -200 });
    await keyboard.up('Control');
    await poll(() => text('#zoom')).toBe('Zoom 2.0×');
    expect(Math.abs((await box()).x - (x - width * 0.9))).toBeLessThan(2);
    await mouse.down({ button: 'middle' });
    await mouse.move(point[0] - 50, point[1]);
    await mouse.up({ button: 'middle' });
    await poll(async () => Math.abs((await box()).x - (x - width * 0.9 - 50))).toBeLessThan(2);
    await mouse.move(x + 20, point[1]);
    await poll(() => text('#value')).toBe('-1016 HU\nx 1, y 1');
    await at.page.click('#reset');
    expect(await box()).toEqual({ x, y, width, height });
  });

  test('fits a phone: no caption lies over another, and the window shows all its digits', async () => {
    await at.page.setViewport({ width: 390, height: 844 });
    await drop(join(singles, 'oblique.dcm'));
    await at.page.hover('#stage');
    const boxes = await at.page.$$eval('.corner, .edge', (nodes) =>
      nodes.map((node) => node.getBoundingClientRect().toJSON()),
    );
    const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    expect(boxes.filter((a) => a.width > 0 && !boxes.some((b) => meet(a, b)))).toHaveLength(7);
    expect(await at.page.$eval('#center', (node) => node.value)).toBe('-1234.56');
    const clipped = (nodes) =>
      nodes.filter((node) => node.scrollWidth > node.clientWidth).map((node) => node.outerHTML);
    expect(await at.page.$$eval('#window input, html', clipped)).toEqual([]);
  });

  test('opens a zip, and saves its study de-identified as another', async () => {
    await drop(join(singles, 'Doe.zip'));
    expect([await text('#status'), await gray()]).toEqual(['5 files in 3 series', 2]);
    const name = await save('#save-study');
    expect(name).toMatch(/^[\d.]+\.zip$/);
    expect(await text('#report')).toMatch(/4 of 5 files.*left out\s+Doe\.zip\/Doe\/cut.*burned-in-text in 4 files/s);
    const files = unzipSync(readFileSync(join(downloads, name)));
    expect(Object.keys(files)).toEqual([1, 2, 3].map((i) => `series-1/0000${i}.dcm`).concat('series-2/00001.dcm'));
    expect(Buffer.concat(Object.values(files)).toString('latin1')).not.toMatch(/Doe|ID-4711/);
    const copies = Object.values(files).map((bytes) => dicomParser.parseDicom(bytes));
    expect(copies.map((copy) => copy.uint16('x7fe00010'))).toEqual([1, 2, 3, 10]);
    expect(new Set(copies.map((copy) => `${copy.string('x0020000d')}.zip`))).toEqual(new Set([name]));
  });

  test('saves a de-identified copy under a new name', async () => {
    await drop(join(singles, 'Doe.dcm'));
    const name = await save('#save');
    expect(name).toMatch(/^[\d.]+\.dcm$/);
    const bytes = readFileSync(join(downloads, name));
    expect(bytes.toString('latin1')).not.toMatch(/Doe|ID-4711|1\.2\.3\.1\.1/);
    const copy = dicomParser.parseDicom(bytes);
    expect([copy.string('x00120062'), copy.uint16('x7fe00010', 63)]).toEqual(['YES', 100]);
    expect(await text('#report')).toContain('possible-burned-in-text');
  });

  test('keeps text from files as text', async () => {
    await drop(join(singles, `${MARKUP}.dcm`));
    for (const place of ['nav h2', 'nav b', '#about-patient', '#about-image', '#tags'])
      expect(await text(place), place).toContain(MARKUP);
    expect(await text('nav b')).toBe(`${MARKUP}\ufffd`);
    expect(await at.page.$('img')).toBeNull();
  });

  test('may not send anything, even to its own server, nor turn a string into markup', async () => {
    const refusals = await at.page.evaluate(async () => {
      const refused = new Set();
      addEventListener('securitypolicyviolation', ({ effectiveDirective }) => refused.add(effectiveDirective));
      await fetch('style.css', { method: 'POST', body: 'text' }).catch(() => {});
      new Image().src = 'style.css';
      document.body.appendChild(document.createElement('form')).submit();
      await (async () => document.body.insertAdjacentHTML('beforeend', '<b>text</b>'))().catch(() => {});
      while (refused.size < 4) await new Promise((resolve) => setTimeout(resolve, 20));
      return [...refused].sort();
    });
    expect(refusals).toEqual(['connect-src', 'form-action', 'img-src', 'require-trusted-types-for']);
  });

  // DICOMET_PICTURE names a file for the README's picture.
  test('makes a sample, and runs the benchmark on it', async () => {
    await at.page.click('#sample');
    await poll(() => text('#position')).toBe('13 / 24');
    expect(await text('#status')).toBe('37 files in 3 series');
    await at.page.click('[aria-controls=benchmark-panel]');
    await at.page.click('#benchmark');
    await poll(() => text('#timings')).toContain('median');
    const timings = await text('#timings');
    expect(timings).toMatch(/Index the whole file\t37\t[\d.,]+\t/);
    expect(timings).toMatch(/RLE Lossless\t24\t[\d.,]+\t/);
    expect(timings).toMatch(/JPEG 2000.*\t12\t[\d.,]+\t/);
    await at.page.click('[aria-controls=tags-panel]');
    await at.page.click('#tags summary');
    await at.page.locator('#tags .item').click();
    await poll(() => text('#tags')).toMatch(/Code Meaning\s+Head/);
    await at.page.hover('#stage');
    if (process.env.DICOMET_PICTURE) await at.page.screenshot({ path: process.env.DICOMET_PICTURE });
  });
});
