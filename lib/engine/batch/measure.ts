import type { Measure } from '../../input/records/measured.js';
import type { Condition } from '../../model/condition.js';
import { type Item, MAX_RECORD_LENGTH } from '../../model/layout.js';
import { IronlakeError } from '../../model/problem.js';
import { Op, Row } from '../kernels/abi.js';
import { addCondition } from '../plan/condition-code.js';
import { fieldReader, isWholeNumber } from '../plan/field-reader.js';
import { planLength } from '../plan/placement.js';
import { type Label, Program } from '../plan/program.js';
import type { DecodeRules } from '../plan/rules.js';
import type { Batch } from './batch.js';
import { link } from './link.js';

// Programs with no columns, which give one number for a record.

/** A record's length: the value of `lengthField` if there is one, otherwise as far as the layout reaches. */
export function measurer(
  rules: DecodeRules,
  batch: Batch,
  options: { lengthField?: string; lengthAdjust?: number },
): Measure {
  const { lengthField, lengthAdjust = 0 } = options;
  const { program } = link(lengthField ? lengthProgram(rules, lengthField) : planLength(rules), [], batch);
  const { arena } = batch;
  const row = arena.allocate(Row.Size);
  return (_bytes, start, end) => {
    arena.set(row + Row.Start, start);
    arena.set(row + Row.End, end);
    const length = arena.kernels.measure(program, row);
    return length < 0 ? length : length + lengthAdjust;
  };
}

function lengthProgram(rules: DecodeRules, name: string): Program {
  const item = rules.lookup.find(name, 'lengthField');
  const reader = fieldReader(item, rules);
  if (!isWholeNumber(reader))
    throw new IronlakeError({
      code: 'option',
      where: 'lengthField',
      cause: `${item.name} is not a whole number`,
      remedy: 'Name the field that holds the length.',
    });
  const program = new Program(rules.lookup);
  const [length, unknown]: [ReturnType<Program['cell']>, Label] = [program.cell(), {}];
  const probe = program.probe({ role: 'test', item, reader, lenient: true, speculative: true });
  program.add(Op.Count, program.markFor(item, item), probe, length, 0, MAX_RECORD_LENGTH, unknown);
  program.add(Op.ReachCount, length);
  program.add(Op.Stop);
  program.place(unknown);
  program.add(Op.Lose);
  program.add(Op.Stop);
  return program;
}

export interface Choice {
  condition: Condition;
  /** The item that the condition is about, for `otherwise` and for messages. */
  view: Item;
}

/** A program whose result is the number, from 1, of the first choice that holds for a record, or 0. */
export function planChoice(rules: DecodeRules, choices: Choice[]): Program {
  const program = new Program(rules.lookup);
  choices.forEach(({ condition, view }, i) => {
    const [yes, no]: [Label, Label] = [{}, {}];
    addCondition({ program, rules, view }, condition, yes, no);
    program.place(yes);
    program.add(Op.Reach, i + 1);
    program.add(Op.Stop);
    program.place(no);
  });
  program.add(Op.Stop);
  return program;
}

/** Runs a `planChoice` program on the batch's records, and gives the result for each. */
export function chooser(plan: Program, batch: Batch): () => Int32Array {
  const { program } = link(plan, [], batch);
  const results = batch.arena.allocate(4 * batch.capacity);
  return () => {
    batch.arena.kernels.measureAll(program, batch.rows, batch.count, results);
    return batch.arena.words.subarray(results >> 2, (results >> 2) + batch.count);
  };
}
