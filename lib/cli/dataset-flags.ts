import { type Command, InvalidArgumentError, Option } from 'commander';
import { checkedOptions, type Options } from '../options/options.js';
import { type CommandName, defaultOf, flagOf, GROUPS, type OptionInfo, optionEntries } from '../options/table.js';

export type Flags = Record<string, unknown>;

/** A second use of most flags overrides the first. Of these, and of any that names a file, both would be meant. */
const ONCE: Record<string, string> = {
  copybook: 'Put the records in one copybook, which may COPY the others, and choose among them with --when.',
  only: 'Join the conditions with AND or OR.',
  table: 'Name one table, or none to take all that the card has.',
};

/** Adds the flags of the options that a command takes, under their groups' headings. `convert` takes them all. */
export function addDatasetFlags(command: Command): Command {
  const name = command.name();
  for (const [key, info] of optionEntries) {
    if (info.keyOnly || (name !== 'convert' && !info.commands?.includes(name as CommandName))) continue;
    const preset = info.value && defaultOf(info) !== undefined ? ` (default: ${defaultOf(info)})` : '';
    const flags = info.value ? `${flagOf(key)} <${info.value}>` : flagOf(key);
    const option = new Option(flags, info.help + (info.repeat ? '; repeatable' : preset)).helpGroup(
      `${GROUPS[info.group]}:`,
    );
    // Commander would take --no-date for the opposite of --date.
    option.negate = false;
    if (info.repeat) option.argParser((value, earlier) => collect(info, value, earlier));
    else if (info.path || key in ONCE) option.argParser((value, earlier) => once(key, value, earlier));
    command.addOption(option);
  }
  return command;
}

export const datasetFromFlags = (flags: Flags, needs?: { needsLayout: boolean }): Options =>
  checkedOptions(flags, flagOf, needs);

/** Collects a repeatable `KEY=VALUE` flag that is not an option of a dataset. */
export const pairs =
  (form: string) =>
  (value: string, earlier: unknown): unknown =>
    collect({ repeat: '=', value: form }, value, earlier);

function once(key: string, value: string, earlier: unknown): string {
  if (earlier === undefined || earlier === value) return value;
  throw new InvalidArgumentError(`${flagOf(key)} is given twice. ${ONCE[key] ?? 'Give one file.'}`);
}

function collect(
  { repeat, value: form }: Pick<OptionInfo, 'repeat' | 'value'>,
  value: string,
  earlier: unknown,
): unknown {
  if (repeat === 'list') return [...((earlier as string[] | undefined) ?? []), value];
  const at = value.indexOf(repeat as string);
  if (at < 1) throw new InvalidArgumentError(`Write it as ${form}.`);
  const key = value.slice(0, at).trim();
  if (earlier && Object.hasOwn(earlier, key)) throw new InvalidArgumentError(`${key} is given twice.`);
  return { ...(earlier as object | undefined), [key]: value.slice(at + 1).trim() };
}
