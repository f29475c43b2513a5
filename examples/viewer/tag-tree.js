import { formatTag, uidName } from './dicomet/index.js';
import { byId, counted, make, shown } from './dom.js';

const LONGEST_VALUE = 300;
const MOST_MATCHES = 500;

/** Which branches are open, kept from one file to the next. */
const openPaths = new Set();
let current;

function textOf(element) {
  if (element.items) return counted(element.items.length, 'item');
  const size = counted(element.length, 'byte');
  if (/^(O.|UN)$/.test(element.vr)) return size;
  try {
    const name = element.vr === 'UI' && uidName(element.text);
    return name ? `${name} (${element.text})` : element.text;
  } catch {
    // A long value is still in the file.
    return size;
  }
}

const nameOf = (element) => element.name ?? element.privateCreator ?? 'Unknown';

function cellsOf(element) {
  const text = textOf(element);
  return [
    make('code', '', `${formatTag(element.tag)} ${element.vr}`),
    make('span', 'name', shown(nameOf(element))),
    make('span', 'value', shown(text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text)),
  ];
}

/** Its rows are made when it is first opened, because a multi-frame file can have very many. */
function branch(summary, path, makeRows) {
  const details = make('details', '', summary);
  const fill = () => details.childElementCount === 1 && details.append(make('div', 'branch', ...makeRows()));
  details.open = openPaths.has(path);
  if (details.open) fill();
  details.ontoggle = () => {
    openPaths[details.open ? 'add' : 'delete'](path);
    if (details.open) fill();
  };
  return details;
}

const itemSummary = (index) => make('summary', 'item', `Item ${index + 1}`);

function rowsOf(dataset, prefix = '') {
  return Array.from(dataset, (element) => {
    if (!element.items?.length) return make('div', 'row', ...cellsOf(element));
    const path = `${prefix}/${element.tag}`;
    const itemRow = (item, i) => branch(itemSummary(i), `${path}/${i}`, () => rowsOf(item, `${path}/${i}`));
    return branch(make('summary', 'row', ...cellsOf(element)), path, () => element.items.map(itemRow));
  });
}

function isMatch(element, query) {
  const tag = formatTag(element.tag);
  const texts = [tag, tag.replace(/\W/g, ''), element.keyword, nameOf(element), textOf(element)];
  return texts.some((text) => text?.toLowerCase().includes(query));
}

const openBranch = (summary, rows) =>
  Object.assign(make('details', '', summary, make('div', 'branch', ...rows)), { open: true });

/** The elements that match, under the sequences and items that lead to them. A sequence that matches is whole. */
function matchingRows(elements, search, prefix = '') {
  return [...elements].flatMap((element) => {
    if (search.found >= MOST_MATCHES) return [];
    if (isMatch(element, search.query)) {
      search.found++;
      return rowsOf([element], prefix);
    }
    const items = (element.items ?? []).flatMap((item, i) => {
      const rows = matchingRows(item, search, `${prefix}/${element.tag}/${i}`);
      return rows.length > 0 ? openBranch(itemSummary(i), rows) : [];
    });
    return items.length > 0 ? openBranch(make('summary', 'row', ...cellsOf(element)), items) : [];
  });
}

function refresh() {
  const elements = current ? [...current, ...current.meta] : [];
  const search = { query: byId('search').value.trim().toLowerCase(), found: 0 };
  const rows = search.query ? matchingRows(elements, search) : rowsOf(elements);
  if (search.query && search.found === 0) rows.push(make('p', 'faint', 'Nothing matches.'));
  if (search.found >= MOST_MATCHES) rows.push(make('p', 'faint', `Only the first ${MOST_MATCHES} matches are shown.`));
  byId('tags').replaceChildren(...rows);
}

/** Shows a dataset's elements, and then those of its meta group. */
export function showTags(dataset) {
  if (dataset === current) return;
  current = dataset;
  refresh();
}

byId('search').oninput = refresh;
