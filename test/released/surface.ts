// What users can depend on, as lists of one-line facts. A later release may add to a list, and may not take from it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Stack } from 'aws-cdk-lib';
import { Template } from 'aws-cdk-lib/assertions';
import { Command } from 'commander';
import { vi } from 'vitest';
import { synth } from '../infra/synth.js';
import { ironlakeHere, scratch } from '../support/cli.js';
import { PAYMENTS_COPYBOOK, payments } from '../support/payments.js';

export const ROOT = join(import.meta.dirname, '../..');
const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const PACKAGE = JSON.parse(read('package.json'));

/** The parser's own description of the command line, which does not depend on how `--help` is laid out. */
export async function commandLine() {
  const parse = vi.spyOn(Command.prototype, 'parseAsync');
  await ironlakeHere(['--version']);
  const [program] = parse.mock.contexts;
  parse.mockRestore();
  return program;
}

function repeats({ parseArg }) {
  try {
    return Object.keys(parseArg('c=d: 2', parseArg('a=b: 1', undefined))).length === 2;
  } catch {
    // It has no parser, or one that wants a number or a word.
    return false;
  }
}

function flagFacts(option) {
  const names = [option.long, option.short].filter(Boolean);
  const facts = names.map((name) => `${name} ${option.required ? 'takes a value' : 'is a switch'}`);
  if (option.defaultValue !== undefined) facts.push(`${option.long} defaults to ${option.defaultValue}`);
  if (repeats(option)) facts.push(`${option.long} repeats`);
  return facts;
}

/** A flag that must be given breaks every older call, so the fact lists all of them. */
function commandFacts(command) {
  const needed = [
    ...command.registeredArguments.filter(({ required }) => required).map(() => 'an argument'),
    ...command.options
      .filter(({ mandatory }) => mandatory)
      .map(({ long }) => long)
      .sort(),
  ];
  const facts = [`needs ${needed.join(', ') || 'nothing'}`, ...command.options.flatMap(flagFacts)];
  return [command.name(), ...command.aliases()].flatMap((name) => facts.map((fact) => `${name} ${fact}`));
}

async function commands() {
  const program = await commandLine();
  return [program, ...program.commands].flatMap(commandFacts);
}

/** Each key of the project file, with its choices. Those of a dataset are its flags' too. */
function projectKeys() {
  const root = JSON.parse(read('ironlake.schema.json'));
  const referred = (ref) =>
    ref
      .split('/')
      .slice(1)
      .reduce((node, key) => node[key], root);
  function* walk(node, path) {
    if (typeof node !== 'object') return;
    if (node.$ref) yield* walk(referred(node.$ref), path);
    for (const form of [node.anyOf, node.oneOf, node.allOf, node.items].flat()) yield* walk(form, path);
    for (const choice of [node.enum ?? [], node.const ?? []].flat()) yield `${path} can be ${choice}`;
    if ('default' in node) yield `${path} defaults to ${JSON.stringify(node.default)}`;
    if (node.properties) yield `${path} needs ${node.required?.toSorted().join(', ') || 'nothing'}`;
    for (const [key, value] of Object.entries(node.properties ?? {})) {
      yield `${path}.${key}`;
      yield* walk(value, `${path}.${key}`);
    }
    yield* walk(node.additionalProperties, `${path}.*`);
  }
  return [...new Set(walk(root, '$'))];
}

/** What a conversion that is given no options settles on. */
async function datasetDefaults() {
  const folder = scratch({ 'PAY.dat': payments(3), 'PAY.cpy': PAYMENTS_COPYBOOK });
  const [data, copybook, out] = ['PAY.dat', 'PAY.cpy', 'lake'].map((name) => join(folder, name));
  await ironlakeHere(['convert', data, '--copybook', copybook, '--out', out, '--threads', '1']);
  const [{ options }] = JSON.parse(readFileSync(join(out, 'conversion_manifest.json'), 'utf8')).datasets;
  return Object.entries(options)
    .filter(([, value]) => value !== data && value !== copybook)
    .map(([key, value]) => `${key} is ${JSON.stringify(value)}`);
}

/** Values only: program.ts holds the types. */
async function exported() {
  const facts = [];
  for (const [entry, { default: file }] of Object.entries(PACKAGE.exports)) {
    facts.push(join(PACKAGE.name, entry));
    const values = file ? await import(pathToFileURL(join(ROOT, file)).href) : {};
    for (const [name, value] of Object.entries(values))
      facts.push(`${join(PACKAGE.name, entry)} exports the ${typeof value} ${name}`);
  }
  return facts;
}

/** A queue keeps its messages, a topic its subscribers, and a state machine its history. */
const KEEPS_DATA = /::(Bucket|Key|Alias|Secret|Database|Queue|Topic|LogGroup|StateMachine)$/;

/** CloudFormation replaces a resource whose logical id or name changes, and will not drop an export that is in use. */
function stacks() {
  const all = synth().app.node.children.filter(Stack.isStack);
  return all.flatMap((stack) => {
    const { Resources, Outputs = {} } = Template.fromStack(stack).toJSON();
    const facts = Object.keys(Outputs).map((key) => `has the output ${key}`);
    for (const [id, { Type, DeletionPolicy = 'Delete', Properties = {} }] of Object.entries(Resources)) {
      if (!KEEPS_DATA.test(Type)) continue;
      const kind = Type.split('::').at(-1);
      const name = Properties[`${kind}Name`] ?? Properties.Name ?? Properties.DatabaseInput?.Name;
      facts.push(`${id} is an ${Type}${name ? ` named ${JSON.stringify(name)}` : ''}`);
      if (DeletionPolicy.startsWith('Retain')) facts.push(`${id} outlives the stack`);
    }
    return facts.map((fact) => `${stack.stackName} ${fact}`);
  });
}

/** The paths that users name in their own scripts. */
function files() {
  const scripts = readdirSync(join(ROOT, 'glue')).filter((name) => name.endsWith('.py'));
  const flagsOf = (script) => [...read(`glue/${script}`).matchAll(/add_argument\(\s*"(--[\w-]+)"/g)];
  const entries = Object.values(PACKAGE.exports).flatMap((entry) => entry.default ?? []);
  return [
    ...Object.entries(PACKAGE.bin).map(([name, file]) => `the command ${name} is ${file}`),
    ...PACKAGE.files.map((pattern) => `the package has ${pattern}`),
    ...[...Object.values(PACKAGE.bin), ...entries, 'cdk.json', 'ironlake.schema.json'].filter((file) =>
      existsSync(join(ROOT, file)),
    ),
    ...scripts.flatMap((script) => flagsOf(script).map(([, flag]) => `glue/${script} takes ${flag}`)),
  ];
}

export const SURFACE = { commands, projectKeys, datasetDefaults, exported, stacks, files };
