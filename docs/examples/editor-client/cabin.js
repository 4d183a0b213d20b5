// A client of cabin.v1, made from the .proto files alone.
import {execFileSync} from 'node:child_process';
import {fileURLToPath} from 'node:url';

import grpc from '@grpc/grpc-js';
import protoLoader from '@grpc/proto-loader';

const files = ['ide', 'build', 'env'].map((name) => `cabin/v1/${name}.proto`);
const definitions = protoLoader.loadSync(files, {
  includeDirs: [fileURLToPath(new URL('../../../proto', import.meta.url))],
  enums: String,
  defaults: true,
});
const {IdeService, BuildService, EnvService} = grpc.loadPackageDefinition(definitions).cabin.v1;

// The command line knows where the socket is, and how to start a daemon on it.
function startDaemon() {
  execFileSync('cabin', ['daemon', 'start']);
  const status = JSON.parse(execFileSync('cabin', ['daemon', 'status', '--format', 'json']));
  return `unix:${status.socket}`;
}

// Opens the workspace that holds `directory`, which is absolute.
export function open(directory) {
  const address = startDaemon();
  const credentials = grpc.credentials.createInsecure();
  const options = {'grpc.max_receive_message_length': -1};
  const ide = new IdeService(address, credentials, options);
  const builder = new BuildService(address, credentials, options);
  const envs = new EnvService(address, credentials, options);
  // The daemon uses the variables that it knows, and ignores the rest.
  const context = {workingDirectory: directory, environment: process.env};
  return {
    ide,
    builder,
    envs,
    // Gives the stream of responses, which can be iterated or cancelled.
    call: (method, request = {}) =>
      [ide, builder, envs].find((service) => method in service)[method]({...request, context}),
    close() {
      ide.close();
      builder.close();
      envs.close();
    },
  };
}

// The one result of a call. Throws if the call fails.
export async function resultOf(stream) {
  let result;
  for await (const response of stream) result = response.result ?? result;
  return result;
}
