// Writes docs/api.txt from the built types: each entry's exports, then every declaration that they reach.
// With --check, it fails if the file is not current, or if a declaration or a member has no doc comment.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import ts from 'typescript';

const REPORT = 'docs/api.txt';
const ENTRIES = {
  dicomet: 'index',
  'dicomet/node': 'node',
  'dicomet/dicom-parser': 'dicom-parser',
  'dicomet/burn-text': 'burn-text',
};

const paths = readdirSync('dist')
  .filter((file) => file.endsWith('.d.ts'))
  .map((file) => `dist/${file}`);
const program = ts.createProgram(paths, { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

function exportsOf([entry, name]) {
  const symbol = checker.getSymbolAtLocation(program.getSourceFile(`dist/${name}.d.ts`));
  const names = checker.getExportsOfModule(symbol).map((exported) => `  ${exported.name}`);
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

/** The named declarations in a node, and their members, that an editor would show without an explanation. */
function undocumentedIn(node, owner = '') {
  const isHidden =
    ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private || ts.isPrivateIdentifier(node.name ?? node);
  const name = node.name?.text;
  if (name === undefined || isHidden || name === 'KeywordShapes') return [];
  const members = (node.members ?? []).flatMap((member) => undocumentedIn(member, `${name}.`));
  const symbol = checker.getSymbolAtLocation(node.name);
  return symbol.getDocumentationComment(checker).length > 0 ? members : [owner + name, ...members];
}

const statements = paths.flatMap((path) => program.getSourceFile(path).statements);
const undocumented = statements
  .flatMap((node) => node.declarationList?.declarations ?? node)
  .flatMap((node) => undocumentedIn(node));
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
