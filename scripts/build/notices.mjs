// The copyright lines and terms that must go with every copy of what dist/ bundles.
import { readdirSync, readFileSync } from 'node:fs';

const BSD_CONDITIONS = `Redistribution and use in source and binary forms, with or without modification,
are permitted provided that the following conditions are met:

1. Redistributions of source code must retain the above copyright notice, this
   list of conditions and the following disclaimer.

2. Redistributions in binary form must reproduce the above copyright notice,
   this list of conditions and the following disclaimer in the documentation
   and/or other materials provided with the distribution.`;

const noEndorsement = (holder) => `3. Neither the name of ${holder} nor the names of its
   contributors may be used to endorse or promote products derived from this
   software without specific prior written permission.`;

const BSD_DISCLAIMER = `THIS SOFTWARE IS PROVIDED BY THE COPYRIGHT HOLDERS AND CONTRIBUTORS "AS IS" AND
ANY EXPRESS OR IMPLIED WARRANTIES, INCLUDING, BUT NOT LIMITED TO, THE IMPLIED
WARRANTIES OF MERCHANTABILITY AND FITNESS FOR A PARTICULAR PURPOSE ARE
DISCLAIMED. IN NO EVENT SHALL THE COPYRIGHT HOLDER OR CONTRIBUTORS BE LIABLE FOR
ANY DIRECT, INDIRECT, INCIDENTAL, SPECIAL, EXEMPLARY, OR CONSEQUENTIAL DAMAGES
(INCLUDING, BUT NOT LIMITED TO, PROCUREMENT OF SUBSTITUTE GOODS OR SERVICES;
LOSS OF USE, DATA, OR PROFITS; OR BUSINESS INTERRUPTION) HOWEVER CAUSED AND ON
ANY THEORY OF LIABILITY, WHETHER IN CONTRACT, STRICT LIABILITY, OR TORT
(INCLUDING NEGLIGENCE OR OTHERWISE) ARISING IN ANY WAY OUT OF THE USE OF THIS
SOFTWARE, EVEN IF ADVISED OF THE POSSIBILITY OF SUCH DAMAGE.`;

const BSD_2 = `${BSD_CONDITIONS}\n\n${BSD_DISCLAIMER}`;
const bsd3 = (holder = 'the copyright holder') => [BSD_CONDITIONS, noEndorsement(holder), BSD_DISCLAIMER].join('\n\n');

const MIT = `Permission is hereby granted, free of charge, to any person obtaining a copy of
this software and associated documentation files (the "Software"), to deal in
the Software without restriction, including without limitation the rights to
use, copy, modify, merge, publish, distribute, sublicense, and/or sell copies of
the Software, and to permit persons to whom the Software is furnished to do so,
subject to the following conditions:

The above copyright notice and this permission notice shall be included in all
copies or substantial portions of the Software.

THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR
IMPLIED, INCLUDING BUT NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY, FITNESS
FOR A PARTICULAR PURPOSE AND NONINFRINGEMENT. IN NO EVENT SHALL THE AUTHORS OR
COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM, DAMAGES OR OTHER LIABILITY, WHETHER
IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM, OUT OF OR IN
CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS IN THE SOFTWARE.`;

const ISC = `Permission to use, copy, modify, and/or distribute this software for any purpose
with or without fee is hereby granted, provided that the above copyright notice
and this permission notice appear in all copies.

THE SOFTWARE IS PROVIDED "AS IS" AND THE AUTHOR DISCLAIMS ALL WARRANTIES WITH
REGARD TO THIS SOFTWARE INCLUDING ALL IMPLIED WARRANTIES OF MERCHANTABILITY AND
FITNESS. IN NO EVENT SHALL THE AUTHOR BE LIABLE FOR ANY SPECIAL, DIRECT,
INDIRECT, OR CONSEQUENTIAL DAMAGES OR ANY DAMAGES WHATSOEVER RESULTING FROM LOSS
OF USE, DATA OR PROFITS, WHETHER IN AN ACTION OF CONTRACT, NEGLIGENCE OR OTHER
TORTIOUS ACTION, ARISING OUT OF OR IN CONNECTION WITH THE USE OR PERFORMANCE OF
THIS SOFTWARE.`;

/** The terms of a package that names its license but ships no text. */
const STANDARD_TERMS = { MIT, ISC, 'BSD-3-Clause': bsd3() };

/** What is compiled into the @cornerstonejs/codec-* binaries. Those packages ship none of these texts. */
const LIBRARIES = {
  'libjpeg-turbo (IJG and BSD-3-Clause)': [
    'This software is based in part on the work of the Independent JPEG Group.',
    'Copyright (C) 1991-2026 The libjpeg-turbo Project and many others',
    'Copyright (C) 2009-2023 D. R. Commander. All Rights Reserved.',
    bsd3('the libjpeg-turbo Project'),
  ],
  'CharLS (BSD-3-Clause)': ['Copyright (c) 2007, Jan de Vaan and Victor Derks. All rights reserved.', bsd3()],
  'OpenJPEG (BSD-2-Clause)': [
    'Copyright (c) 2002-2014, Universite catholique de Louvain (UCL), Belgium',
    'Copyright (c) 2002-2014, Professor Benoit Macq',
    'Copyright (c) 2003-2014, Antonin Descampe',
    'Copyright (c) 2003-2009, Francois-Olivier Devaux',
    'Copyright (c) 2005, Herve Drolon, FreeImage Team',
    'Copyright (c) 2002-2003, Yannick Verschueren',
    'Copyright (c) 2001-2003, David Janssens',
    'Copyright (c) 2006-2007, Parvatha Elangovan',
    'Copyright (c) 2008, Jerome Fimes, Communications & Systemes',
    'Copyright (c) 2010-2011, Kaori Hagihara',
    "Copyright (c) 2008, 2011-2012, Centre National d'Etudes Spatiales (CNES), France",
    "Copyright (c) 2012, CS Systemes d'Information, France",
    'Copyright (c) 2017, IntoPIX SA',
    'All rights reserved.',
    BSD_2,
  ],
  'OpenJPH, also in the HTJ2K decoder of OpenJPEG (BSD-2-Clause)': [
    'Copyright (c) 2019, Aous Naman',
    'Copyright (c) 2019, Kakadu Software Pty Ltd, Australia',
    'Copyright (c) 2019, The University of New South Wales, Sydney, Australia',
    BSD_2,
  ],
  'libjxl (BSD-3-Clause)': ['Copyright (c) the JPEG XL Project Authors. All rights reserved.', bsd3()],
  'Highway, in libjxl (BSD-3-Clause)': ['Copyright (c) the Highway Project Authors. All rights reserved.', bsd3()],
  'skcms, in libjxl (BSD-3-Clause)': ['Copyright 2018 Google Inc. All rights reserved.', bsd3('Google Inc.')],
  'Brotli, in libjxl (MIT)': ['Copyright (c) 2009, 2010, 2013-2015 by the Brotli Authors.', MIT],
  'The Emscripten runtime and musl, in every codec (MIT)': [
    'Copyright (c) 2010-2014 Emscripten authors',
    'Copyright (c) 2005-2020 Rich Felker, et al.',
    MIT,
  ],
};

/** One text for each library. */
export const libraryNotices = Object.entries(LIBRARIES).map(([title, lines]) =>
  [title, lines.slice(0, -1).join('\n'), lines.at(-1)].join('\n\n'),
);

/** The license of the installed package in a folder. */
export function packageNotice(folder) {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  const files = readdirSync(folder).filter((entry) => /^(licen[cs]e|notice)/i.test(entry));
  const texts = files.map((file) => readFileSync(`${folder}/${file}`, 'utf8').trim());
  if (texts.length === 0) {
    if (!STANDARD_TERMS[license]) throw new Error(`${name} is bundled, but has no text for its license, ${license}`);
    texts.push(`Copyright (c) the authors of ${name}`, STANDARD_TERMS[license]);
  }
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}

export const joinNotices = (notices) => `${notices.map((text) => text.trim()).join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
