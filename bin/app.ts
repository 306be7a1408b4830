import { App } from 'aws-cdk-lib';
import { addStacks } from '../lib/infra/stacks.js';
import { IronlakeError } from '../lib/model/problem.js';

try {
  const app = new App();
  addStacks(app);
  app.synth();
} catch (error) {
  if (!(error instanceof IronlakeError)) throw error;
  console.error(`error: ${error.message}`);
  process.exitCode = 2;
}
