// Prints a workspace's targets, and then its errors and warnings as files are saved.
//
//   node watch.js [DIRECTORY]
import path from 'node:path';

import {open} from './cabin.js';

const directory = path.resolve(process.argv[2] ?? '.');

function describe({location, severity, message}) {
  const kind = severity.replace('SEVERITY_', '').toLowerCase();
  if (!location?.file) return `${kind}: ${message}`;
  const place = [path.relative(directory, location.file), location.line, location.column];
  return `${place.filter(Boolean).join(':')}: ${kind}: ${message}`;
}

function printModel(model) {
  for (const {name, targets} of model.packages) {
    for (const target of targets) console.log(`target ${name}:${target.name}`);
  }
}

// An editor would replace the file's markers here.
function printFile({file, diagnostics}) {
  if (file && diagnostics.length === 0) console.log(`${path.relative(directory, file)}: fixed`);
  for (const diagnostic of diagnostics) {
    console.log(describe(diagnostic));
    for (const note of diagnostic.notes) console.log(`  ${describe(note)}`);
  }
}

const workspace = open(directory);
try {
  for await (const {result: update} of workspace.call('Subscribe')) {
    if (!update) continue;
    if (update.model) printModel(update.model);
    update.files.forEach(printFile);
    if (update.settled) console.log('up to date');
  }
} catch (error) {
  console.error(error.details ?? error);
  process.exitCode = 1;
} finally {
  workspace.close();
}
