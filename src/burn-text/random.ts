// Seeded choices, and text in the shapes that scanners burn in.
import { type Choice, listOf, type RandomKind, type Spread } from './plan.js';

const CONSONANTS = 'bcdfghjklmnprstvwz';
const VOWELS = 'aeiou';
const LETTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];
const GOLDEN_STEP = 0x9e3779b9;

export class Random {
  constructor(private state: number) {}

  /** From 0 up to 1. A counter goes through MurmurHash3's finalizer, so that neighboring seeds are unrelated. */
  fraction(): number {
    this.state = (this.state + GOLDEN_STEP) >>> 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  }

  /** Both ends can come up. */
  whole(least: number, greatest: number): number {
    return least + Math.floor(this.fraction() * (greatest - least + 1));
  }

  pick<Value>(choice: Choice<Value>): Value {
    const values = listOf(choice);
    return values[this.whole(0, values.length - 1)];
  }

  within(spread: Spread): number {
    return typeof spread === 'number' ? spread : spread[0] + this.fraction() * (spread[1] - spread[0]);
  }

  characters(alphabet: string, length: number): string {
    return Array.from({ length }, () => this.pick([...alphabet])).join('');
  }
}

const twoDigits = (value: number): string => String(value).padStart(2, '0');

function word(random: Random): string {
  const syllable = (): string => random.characters(CONSONANTS, 1) + random.characters(VOWELS, 1);
  const letters = Array.from({ length: random.whole(2, 4) }, syllable).join('');
  return letters[0].toUpperCase() + letters.slice(1);
}

function name(random: Random): string {
  const text = word(random) + random.pick(['^', ', ', ' ']) + word(random);
  return random.pick([text, text.toUpperCase()]);
}

function id(random: Random): string {
  const prefix = random.pick(['', 'ID: ', 'MRN ']) + random.characters(LETTERS, random.whole(0, 2));
  return prefix + random.characters('0123456789', random.whole(6, 10));
}

function date(random: Random): string {
  const [year, month, day] = [random.whole(1920, 2030), random.whole(1, 12), twoDigits(random.whole(1, 28))];
  const mm = twoDigits(month);
  const spellings = [`${year}-${mm}-${day}`, `${mm}/${day}/${year}`, `${day}.${mm}.${year}`, `${year}${mm}${day}`];
  return random.pick([...spellings, `${day}-${MONTHS[month - 1]}-${year}`]);
}

function time(random: Random): string {
  const parts = [random.whole(0, 23), random.whole(0, 59), random.whole(0, 59)];
  return parts.slice(0, random.whole(2, 3)).map(twoDigits).join(':');
}

function words(random: Random): string {
  return Array.from({ length: random.whole(1, 3) }, () => word(random)).join(' ');
}

export function randomText(kind: RandomKind, random: Random): string {
  return { name, id, date, time, words }[kind](random);
}
