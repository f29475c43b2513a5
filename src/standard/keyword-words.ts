const WORD_BOUNDARY = /(?<=[a-z])(?=[A-Z\d])|(?<=[A-Z\d])(?=[A-Z][a-z])(?!.s(?![a-z]))|(?<=[A-Z]{2})(?=\d)/g;
const SMALL_WORDS = / (Of|In|To|For|And|Or|At|On|The|Per|With|From|By)(?= )/g;

/** The name that a keyword suggests. The generated dictionary lists only the names that differ from it. */
export function nameFromKeyword(keyword: string): string {
  return keyword
    .replace(WORD_BOUNDARY, ' ')
    .replace(SMALL_WORDS, (word) => word.toLowerCase())
    .replace('XRay', 'X-Ray')
    .replace('X Ray', 'X-Ray');
}
