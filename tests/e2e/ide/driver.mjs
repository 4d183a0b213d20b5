// Makes one call through the example client, for the tests beside this file.
//
//   driver.mjs METHOD REQUEST          prints {result, events, error}
//   driver.mjs Subscribe REQUEST FILE  keeps what an editor would know in FILE
//   driver.mjs Standard                prints what health and reflection say
//
// SIGINT cancels the call, and leaves the connection open until it has ended.
import fs from 'node:fs';

import {open} from '../../../docs/examples/editor-client/cabin.js';

const [method, request, stateFile] = process.argv.slice(2);
const workspace = open(process.cwd());

async function call(onResponse) {
  const stream = workspace.call(method, JSON.parse(request));
  process.on('SIGINT', () => stream.cancel());
  try {
    for await (const response of stream) onResponse(response);
    return {};
  } catch ({code, details}) {
    return {error: {code, details}};
  }
}

async function once() {
  const answer = {events: []};
  const end = await call(({event, result}) => {
    if (event) answer.events.push(event);
    if (result) answer.result = result;
  });
  return {...answer, ...end};
}

function subscribe() {
  const state = {models: 0, files: {}, sendings: {}};
  return call(({result: update}) => {
    if (!update) return;
    state.settled = update.settled;
    if (update.model) Object.assign(state, {model: update.model, models: state.models + 1});
    for (const {file, diagnostics} of update.files) {
      state.files[file] = diagnostics.length > 0 ? diagnostics : undefined;
      state.sendings[file] = (state.sendings[file] ?? 0) + 1;
    }
    fs.writeFileSync(`${stateFile}.new`, JSON.stringify(state));
    fs.renameSync(`${stateFile}.new`, stateFile);
  });
}

// These messages are small enough to spell in bytes.
async function standard() {
  const same = (bytes) => bytes;
  const health = await new Promise((resolve, reject) => workspace.ide.makeUnaryRequest(
      '/grpc.health.v1.Health/Check', same, same, Buffer.of(),
      (error, response) => error ? reject(error) : resolve(response)));
  const stream = workspace.ide.makeBidiStreamRequest(
      '/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo', same, same);
  const field = (number, text) => Buffer.of(number << 3 | 2, text.length, ...Buffer.from(text));
  stream.write(field(7, '*'));
  stream.end(field(4, 'cabin.v1.IdeService'));
  const [services, descriptors] = (await stream.toArray()).map((b) => b.toString('latin1'));
  return {health: [...health], services, descriptors};
}

const run = {Subscribe: subscribe, Standard: standard}[method] ?? once;
console.log(JSON.stringify(await run()));
workspace.close();
