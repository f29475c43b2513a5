// Making a search costs more than all else that is done to a header, and the files of a series can share one.

import type { DeidentifyRules } from '../rules/rules.js';
import type { Identifiers } from './identifiers.js';
import { POOLED_AGE } from './patterns.js';
import { type Allowances, Search } from './search.js';

const MOST_REMEMBERED = 64;

export class Searches {
  private readonly allowed: Allowances;
  private readonly remembered = new Map<string, Search>();

  constructor({ retain = [] }: DeidentifyRules) {
    this.allowed = {
      uids: retain.includes('uids'),
      dates: retain.includes('full-dates'),
      agesBelow: retain.includes('patient-characteristics') ? POOLED_AGE : 0,
    };
  }

  for({ list }: Identifiers, model: string): Search {
    const key = `${model}\0${list.join('\0')}`;
    let search = this.remembered.get(key);
    if (search === undefined) {
      search = new Search(list, model, this.allowed);
      if (this.remembered.size === MOST_REMEMBERED) this.remembered.clear();
      this.remembered.set(key, search);
    }
    return search;
  }
}
