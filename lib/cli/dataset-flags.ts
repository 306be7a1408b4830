import { type Command, InvalidArgumentError, Option } from 'commander';
import * as z from 'zod';
import { UsageError } from '../model/problem.js';
import { datasetSchema, FLAGS, type FlagInfo, type Options, readDataset } from '../options/options.js';

export type Flags = Record<string, unknown>;

/** Adds a flag for each option of a dataset, or for those named. */
export function addDatasetFlags(command: Command, keys: string[] = Object.keys(datasetSchema.shape)): Command {
  for (const key of keys) {
    const schema = datasetSchema.shape[key as keyof Options];
    const info = FLAGS.get(schema);
    if (!info) continue;
    const preset = schema instanceof z.ZodDefault && info.value ? ` (default: ${schema.def.defaultValue})` : '';
    const flags = info.value ? `${flagOf(key)} <${info.value}>` : flagOf(key);
    const option = new Option(flags, info.help + (info.repeat ? '; repeatable' : preset));
    // Commander would take --no-date for the opposite of --date.
    option.negate = false;
    command.addOption(info.repeat ? option.argParser((value, earlier) => collect(info, value, earlier)) : option);
  }
  return command;
}

export function datasetFromFlags(flags: Flags): Options {
  const dataset = readDataset(flags, flagOf);
  if ('cause' in dataset) throw new UsageError(`${dataset.cause}\n  ${dataset.remedy}`);
  return dataset;
}

/** Collects a repeatable `KEY=VALUE` flag that is not an option of a dataset. */
export const pairs =
  (form: string) =>
  (value: string, earlier: unknown): unknown =>
    collect({ repeat: '=', value: form }, value, earlier);

function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

function collect({ repeat, value: form }: Omit<FlagInfo, 'help'>, value: string, earlier: unknown): unknown {
  if (repeat === 'list') return [...((earlier as string[] | undefined) ?? []), value];
  const at = value.indexOf(repeat as string);
  if (at < 1) throw new InvalidArgumentError(`Write it as ${form}.`);
  const key = value.slice(0, at).trim();
  if (earlier && Object.hasOwn(earlier, key)) throw new InvalidArgumentError(`${key} is given twice.`);
  return { ...(earlier as object | undefined), [key]: value.slice(at + 1).trim() };
}
