import { expect, test } from 'vitest';
import {
  formatAge,
  formatDate,
  formatDateTime,
  formatPersonName,
  formatTime,
  parseAge,
  parseDate,
  parseDateTime,
  parsePersonName,
  parseTime,
} from '../../src/index.js';

test('person names, as in PS3.5 section 6.2.1.1', () => {
  const text = 'Adams^John Robert Quincy^^Rev.^B.A. M.Div.';
  expect(parsePersonName(text)).toEqual({
    family: 'Adams',
    given: 'John Robert Quincy',
    middle: '',
    prefix: 'Rev.',
    suffix: 'B.A. M.Div.',
  });
  expect(parsePersonName('Yamada^Tarou==やまだ').phonetic.family).toBe('やまだ');
  for (const name of [text, 'Yamada^Tarou==やまだ', '']) expect(formatPersonName(parsePersonName(name))).toBe(name);
});

test('dates', () => {
  for (const text of ['20240229', '2024.02.29']) expect(parseDate(text)).toEqual({ year: 2024, month: 2, day: 29 });
  for (const text of ['20230229', '19000229', '20241301', '2024', '', undefined])
    expect(parseDate(text)).toBeUndefined();
  expect([formatDate({ year: 987, month: 6, day: 5 }), formatDate(new Date(2024, 1, 29))]).toEqual([
    '09870605',
    '20240229',
  ]);
});

test('times', () => {
  for (const text of ['070907.0705', '07:09:07.0705'])
    expect(parseTime(text)).toEqual({ hour: 7, minute: 9, second: 7, microsecond: 70500 });
  expect(parseTime('1010')).toEqual({ hour: 10, minute: 10 });
  for (const text of ['021', '2400', '1260', undefined]) expect(parseTime(text)).toBeUndefined();
  expect([formatTime(parseTime('070907.0705')), formatTime(new Date(2024, 1, 29, 23, 5, 0))]).toEqual([
    '070907.070500',
    '230500',
  ]);
});

test('the time of a date-time is empty where it has none', () => {
  expect(['202402292305', '20240229'].map((text) => formatTime(parseDateTime(text)))).toEqual(['2305', '']);
});

test('date-times', () => {
  expect(parseDateTime('2007-0530')).toEqual({ year: 2007, utcOffset: -330 });
  expect(parseDateTime('19530827111300.0')).toEqual({
    year: 1953,
    month: 8,
    day: 27,
    hour: 11,
    minute: 13,
    second: 0,
    microsecond: 0,
  });
  expect(parseDateTime('20071301')).toBeUndefined();
  for (const text of ['195308', '2007-0530', '20240229235960.000001+1400'])
    expect(formatDateTime(parseDateTime(text))).toBe(text);
});

test('ages', () => {
  expect([parseAge('018M'), parseAge('18')]).toEqual([{ count: 18, unit: 'months' }, undefined]);
  expect(formatAge({ count: 5, unit: 'weeks' })).toBe('005W');
});
