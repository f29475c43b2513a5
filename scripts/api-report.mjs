// Writes docs/api.txt from the built types: each entry's exports, then every declaration that they reach.
// With --check, it fails if the file is not current, or if an export or a member has no doc comment.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import ts from 'typescript';

const REPORT = 'docs/api.txt';
/** The name of each entry's declarations, by the specifier that a program imports. */
const ENTRIES = Object.fromEntries(
  Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)
    .map(([path, conditions]) => [`dicomet${path.slice(1)}`, (conditions.import ?? conditions).types])
    .filter(([, types]) => types)
    .map(([entry, types]) => [entry, basename(types, '.d.ts')]),
);

const paths = readdirSync('dist')
  .filter((file) => file.endsWith('.d.ts'))
  .map((file) => `dist/${file}`);
const program = ts.createProgram(paths, { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const symbolsOf = (name) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(`dist/${name}.d.ts`)));

function exportsOf([entry, name]) {
  const names = symbolsOf(name).map((exported) => `  ${exported.name}`);
  return `${entry} exports:\n${names.sort().join('\n')}`;
}

function declarationsOf(path) {
  const file = program.getSourceFile(path);
  const isShown = (node) =>
    !ts.isImportDeclaration(node) && !ts.isExportDeclaration(node) && node.name?.text !== 'KeywordShapes';
  const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, file);
  // The bundler numbers names that two files share, and private members are no part of the API.
  return file.statements.filter(isShown).map((node) =>
    print(node)
      .replace(/\$\d+/g, '')
      .replace(/^declare |^ +private .*\n/gm, ''),
  );
}

const lacksComment = (symbol) => symbol.getDocumentationComment(checker).length === 0;
const isOursAndPublic = ({ declarations = [], name }) =>
  !name.startsWith('#') && declarations.some((node) => !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private));

/** An export and its members, inherited ones too, as far as an editor would show them without an explanation. */
function undocumentedIn(exported) {
  const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  const hasMembers = symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface);
  const members = hasMembers ? checker.getDeclaredTypeOfSymbol(symbol).getProperties() : [];
  const names = members
    .filter(isOursAndPublic)
    .filter(lacksComment)
    .map(({ name }) => `${exported.name}.${name}`);
  return lacksComment(symbol) ? [exported.name, ...names] : names;
}

const undocumented = Object.values(ENTRIES).flatMap(symbolsOf).flatMap(undocumentedIn);
if (undocumented.length > 0) {
  console.error(`These have no doc comment: ${undocumented.join(', ')}`);
  process.exitCode = 1;
}

const nameOf = (declaration) => declaration.replace(/^(\w+) (\w+)/, '$2 $1');
const declarations = [...new Set(paths.flatMap(declarationsOf))].sort((a, b) => (nameOf(a) < nameOf(b) ? -1 : 1));
const heading =
  'The public API. `npm run api` writes this file and CI compares it. Lines may be added, but not changed or removed.';
const report = `${[heading, ...Object.entries(ENTRIES).map(exportsOf), declarations.join('\n')].join('\n\n')}\n`;

if (!process.argv.includes('--check')) writeFileSync(REPORT, report);
else if (readFileSync(REPORT, 'utf8') !== report) {
  console.error(`${REPORT} is not current. Run "npm run api", and check that its diff breaks no program.`);
  process.exitCode = 1;
}
