// DA, TM, DT and AS values (PS3.5 section 6.2). Parsers give undefined for text that is absent or not valid.
import { checkObject, checkString, wrongArgument } from '../../base/arguments.js';

/** A calendar date; months count from 1. */
export interface DateParts {
  /** The year, with its century. */
  year: number;
  /** From 1 to 12. */
  month: number;
  /** From 1 to 31. */
  day: number;
}

/** A time of day, to the precision that the value has. */
export interface TimeParts {
  /** From 0 to 23. */
  hour: number;
  /** From 0 to 59. */
  minute?: number;
  /** From 0 to 60, which is a leap second. */
  second?: number;
  /** From 0 to 999,999. */
  microsecond?: number;
}

/** A date and time, to the precision that the value has. */
export interface DateTimeParts extends Partial<DateParts>, Partial<TimeParts> {
  /** The year, which is the only part that a DT value must have. */
  year: number;
  /** Minutes ahead of UTC. */
  utcOffset?: number;
}

/** An AS value, such as `045Y`, taken apart. */
export interface Age {
  /** How many of the unit, from 0 to 999. */
  count: number;
  /** What is counted. */
  unit: 'days' | 'weeks' | 'months' | 'years';
}

const AGE_UNITS = { D: 'days', W: 'weeks', M: 'months', Y: 'years' } as const;

const digits = (value: number | undefined, width = 2): string =>
  value === undefined ? '' : String(value).padStart(width, '0');

/** The text that a program gave to a parser, which may be absent. */
export function trimmedText(text: string | undefined): string {
  checkString(text ?? '', 'the text of a value');
  return text?.trim() ?? '';
}

/** Text, or an object without its leading part, would be spelled as nothing. */
function checkParts(parts: unknown, leading: string): void {
  const expected = `an object with ${leading}`;
  checkObject(parts, expected);
  if (!Number.isFinite(Number((parts as Record<string, unknown>)[leading]))) throw wrongArgument(expected, parts);
}

function isRealDate(year: number, month: number, day: number): boolean {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return day >= 1 && day <= [31, isLeap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1];
}

/** Reads `YYYYMMDD`, or ACR-NEMA's `YYYY.MM.DD`. */
export function parseDate(text: string | undefined): DateParts | undefined {
  const match = /^(\d{4})(\.?)(\d\d)\2(\d\d)$/.exec(trimmedText(text));
  if (!match) return undefined;
  const [year, month, day] = [match[1], match[3], match[4]].map(Number);
  return isRealDate(year, month, day) ? { year, month, day } : undefined;
}

/** Reads `HHMMSS.FFFFFF` or any start of it, or ACR-NEMA's `HH:MM:SS`. */
export function parseTime(text: string | undefined): TimeParts | undefined {
  const match = /^([01]\d|2[0-3])(?::?([0-5]\d)(?::?([0-5]\d|60)(?:\.(\d{0,6})\d*)?)?)?$/.exec(trimmedText(text));
  if (!match) return undefined;
  const [, hour, minute, second, fraction] = match;
  return {
    hour: Number(hour),
    ...(minute ? { minute: Number(minute) } : {}),
    ...(second ? { second: Number(second) } : {}),
    ...(fraction ? { microsecond: Number(fraction.padEnd(6, '0')) } : {}),
  };
}

/** Reads `YYYYMMDDHHMMSS.FFFFFF&ZZXX`, of which only the year is required. */
export function parseDateTime(text: string | undefined): DateTimeParts | undefined {
  const match = /^(\d{4})(?:(\d\d)(?:(\d\d)([\d.]+)?)?)?(?:([+-])(0\d|1[0-4])([0-5]\d))?$/.exec(trimmedText(text));
  if (!match) return undefined;
  const [, year, month, day, timeText, sign, hours, minutes] = match;
  const time = timeText ? parseTime(timeText) : {};
  if (!time || !isRealDate(Number(year), Number(month ?? 1), Number(day ?? 1))) return undefined;
  const offset = Number(hours) * 60 + Number(minutes);
  return {
    year: Number(year),
    ...(month ? { month: Number(month) } : {}),
    ...(day ? { day: Number(day) } : {}),
    ...time,
    ...(sign ? { utcOffset: sign === '-' ? 0 - offset : offset } : {}),
  };
}

/** Reads an age such as `045Y`. */
export function parseAge(text: string | undefined): Age | undefined {
  const match = /^(\d{1,3})([DWMY])$/.exec(trimmedText(text));
  return match ? { count: Number(match[1]), unit: AGE_UNITS[match[2] as keyof typeof AGE_UNITS] } : undefined;
}

function partsOf(date: Date): DateParts & TimeParts {
  const day = { year: date.getFullYear(), month: date.getMonth() + 1, day: date.getDate() };
  const time = { hour: date.getHours(), minute: date.getMinutes(), second: date.getSeconds() };
  return { ...day, ...time, microsecond: date.getMilliseconds() * 1000 || undefined };
}

/** A date as a DA value, `YYYYMMDD`. A `Date` is taken in local time. */
export function formatDate(date: DateParts | Date): string {
  const parts = date instanceof Date ? partsOf(date) : date;
  checkParts(parts, 'year');
  return digits(parts.year, 4) + digits(parts.month) + digits(parts.day);
}

/** A time as a TM value, `HHMMSS.FFFFFF`. A `Date` is taken in local time. */
export function formatTime(time: TimeParts | Date): string {
  const parts = time instanceof Date ? partsOf(time) : time;
  // A date and time may end before its hour, and its time is then empty.
  checkParts(parts, 'year' in Object(parts) ? 'year' : 'hour');
  const { hour, minute, second, microsecond } = parts;
  return (
    digits(hour) + digits(minute) + digits(second) + (microsecond === undefined ? '' : `.${digits(microsecond, 6)}`)
  );
}

/** A date and time as a DT value. A `Date` is taken in local time, with its offset from UTC. */
export function formatDateTime(moment: DateTimeParts | Date): string {
  const parts = moment instanceof Date ? { ...partsOf(moment), utcOffset: -moment.getTimezoneOffset() } : moment;
  const local = formatDate(parts as DateParts) + formatTime(parts as TimeParts);
  if (parts.utcOffset === undefined) return local;
  const minutes = Math.abs(parts.utcOffset);
  return `${local}${parts.utcOffset < 0 ? '-' : '+'}${digits(Math.floor(minutes / 60))}${digits(minutes % 60)}`;
}

/** An age as an AS value, such as `045Y`. */
export function formatAge(age: Age): string {
  checkParts(age, 'count');
  checkString(age.unit, 'a unit, such as years');
  return digits(age.count, 3) + age.unit.charAt(0).toUpperCase();
}
