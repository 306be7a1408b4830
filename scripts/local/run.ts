// `npm run local`: the deployed stacks on an emulator, until Ctrl-C.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { IronlakeError, messageOf } from '../../lib/model/problem.js';
import { packageFile } from '../../lib/package-root.js';
import { installEmulator, installEmulatorSpark, startEmulator } from './emulator.js';
import { loopbackEnvironment } from './loopback.js';

const SETTINGS = '.tools/local.env';

try {
  const { port } = parseArgs({ options: { port: { type: 'string', default: '4566' } } }).values;
  if (!/^\d+$/.test(port) || Number(port) > 65_535)
    throw new IronlakeError(`--port ${port}: give a number up to 65535`);
  if (!installEmulator()) {
    throw new IronlakeError('the emulator could not be installed\n  It needs Python 3.11 or later, with venv and pip.');
  }
  await serve(Number(port));
} catch (error) {
  console.error(`error: ${messageOf(error)}`);
  process.exitCode = 1;
}

async function serve(port: number): Promise<void> {
  // Exiting, unlike dying of a signal, takes the emulator along even while it is starting.
  let stop = async (): Promise<void> => {};
  let stopping = false;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => {
      stopping = true;
      stop().finally(() => process.exit());
    });
  }
  const emulator = await startEmulator(port, installEmulatorSpark());
  stop = emulator.stop;
  try {
    console.error('deploying the stacks to the emulator');
    await emulator.deploy();
    const exports = Object.entries(loopbackEnvironment(emulator.port)).map(
      ([name, value]) => `export ${name}=${value}\n`,
    );
    writeFileSync(packageFile(SETTINGS), `unset AWS_PROFILE AWS_SESSION_TOKEN\n${exports.join('')}`);
    console.log(`The stacks are deployed on http://127.0.0.1:${emulator.port}. In another terminal:

  . ${SETTINGS}
  npx ironlake upload examples/bank/ironlake.yaml --wait

The emulator logs to ${emulator.log}. Ctrl-C stops it and discards its data.`);
    await emulator.exited;
    if (!stopping) throw new IronlakeError('the emulator stopped by itself\n  Run `npm run local` again.');
  } finally {
    await stop();
  }
}
