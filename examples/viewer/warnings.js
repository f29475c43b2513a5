import { byId, make, shown } from './dom.js';

const MOST_LISTED = 200;

function section(title, problems) {
  const rows = problems
    .slice(0, MOST_LISTED)
    .map(({ code, path, message }) =>
      make('li', '', make('code', '', code), shown(path ? `${path}: ${message}` : message)),
    );
  if (problems.length > MOST_LISTED) rows.push(make('li', 'faint', `And ${problems.length - MOST_LISTED} more.`));
  return [make('h2', '', title), rows.length > 0 ? make('ul', '', ...rows) : make('p', 'faint', 'None.')];
}

/** Lists the warnings of the file on show, and the files that could not be read. */
export function showWarnings(warnings, unreadable) {
  byId('warning-count').textContent = warnings.length + unreadable.length || '';
  byId('warnings-panel').replaceChildren(
    ...section('In this file', warnings),
    ...(unreadable.length > 0 ? section('Files that could not be read', unreadable) : []),
  );
}
