import { testedItems } from '../../model/condition.js';
import { extent, type Item, isElastic, MAX_RECORD_LENGTH, type Occurs, walk } from '../../model/layout.js';
import { viewSets } from '../../model/lookup.js';
import { layoutError } from '../../model/problem.js';
import { Kind, Op } from '../kernels/abi.js';
import { type Column, distinguish, type Node, type Probe } from './columns.js';
import { addCondition } from './condition-code.js';
import { addCount, addStepOver } from './count-code.js';
import { columnReader, fieldReader } from './field-reader.js';
import { type Naming, namingOf } from './naming.js';
import { type Cell, type Label, Program, varies } from './program.js';
import type { FieldReader } from './reader.js';
import type { DecodeRules } from './rules.js';

/** A table's columns, and the program that finds them in a record. */
export interface DecodePlan {
  nodes: Node[];
  program: Program;
  /** Where the masked fields lie. */
  covers: { frame: number; offset: number; length: number }[];
}

export interface Shape {
  /** Columns that come first and are not in the record. The batch holds their values under the same names. */
  given: { name: string; type: 'int' | 'long' | 'string' }[];
  /** The record type that the table is for, when there is a table for each. */
  view?: Item;
}

export const RECORD_ID = 'Record_Id';
/** For each record: a 4-byte length, or -1 for null, and the text. */
export const GIVEN_TEXT_SIZE = 256;
const MAX_COLUMNS = 30_000;

/** Walks the layout once, building the column tree and the program side by side. */
export function planDecode(rules: DecodeRules, shape: Shape = { given: [] }): DecodePlan {
  return new Placement(rules, shape, false).plan();
}

/** A program with no columns, whose result is how far the layout reaches into a record. */
export function planLength(rules: DecodeRules): Program {
  return new Placement(rules, { given: [] }, true).plan().program;
}

/** What the items at some point of the layout have in common. */
interface Scope {
  /** Shared by all the fields that one base address serves; filled when the first of them needs it. */
  site: { frame?: number };
  def: number;
  rep: number;
  instances: number;
  speculative: boolean;
  /** The names and subscripts above, when flattening. */
  prefix: string;
  /** Nothing follows in the record, so its length can be told from here. */
  last: boolean;
  /** The items are walked for their sizes, and get no columns. */
  silent: boolean;
}

class Placement {
  readonly #program: Program;
  readonly #naming: Naming;
  readonly #covers: DecodePlan['covers'] = [];
  #columns = 0;

  constructor(
    readonly rules: DecodeRules,
    readonly shape: Shape,
    readonly measuring: boolean,
  ) {
    this.#program = new Program(rules.lookup);
    this.#naming = namingOf(rules, shape.view);
  }

  plan(): DecodePlan {
    const { measuring } = this;
    const scope = {
      site: {},
      def: 0,
      rep: 0,
      instances: 1,
      speculative: false,
      prefix: '',
      last: measuring,
      silent: measuring,
    };
    const given = this.shape.given.map(({ name, type }) => {
      const size = type === 'string' ? GIVEN_TEXT_SIZE : 8;
      const reader = {
        kind: Kind.Given,
        given: name,
        offset: 0,
        length: size,
        flags: 0,
        page: this.rules.page,
        maxSize: size,
      };
      return this.#column(name, undefined, { ...reader, type: { kind: type } }, scope);
    });
    const nodes = [...given, ...this.#views(this.rules.lookup.layout.records, scope)];
    this.#program.add(Op.Stop);
    distinguish(nodes);
    return { nodes, program: this.#program, covers: this.#covers };
  }

  #children(group: Item, scope: Scope): Node[] {
    const sets = viewSets(group.children);
    const members = sets.flatMap((set, i) => {
      const nodes = this.#views(set, { ...scope, last: scope.last && i === sets.length - 1 });
      if (set.some(varies)) {
        scope.site.frame = undefined;
        this.#program.mark(set[0] as Item, 'after');
      }
      return nodes;
    });
    const rank = (node: Node): number => (node.kind === 'column' ? (node.item?.column?.rank ?? 0) : 0);
    return [
      ...members.sort((a, b) => rank(a) - rank(b)),
      ...(group.aliases ?? []).flatMap((alias) => this.#alias(alias, scope)),
    ];
  }

  /** A 66 level is one more view of bytes that were placed earlier. */
  #alias(alias: Item, scope: Scope): Node[] {
    const after = this.#program.save();
    this.#program.add(Op.Restore, this.#program.markFor(alias.renames ?? alias, alias));
    const nodes = this.#occurrence(alias, { ...scope, site: {}, speculative: true }, '');
    this.#program.add(Op.Restore, after);
    return nodes;
  }

  /** Items that share their bytes. Most sets have one member. */
  #views(set: Item[], scope: Scope): Node[] {
    const program = this.#program;
    const own = set.filter((view) => view === this.shape.view);
    const chosen = own.length > 0 ? own : set.filter((view) => this.rules.when.has(view));
    if (chosen.length === 0 && set.length === 1) return this.#item(set[0] as Item, scope);
    const view = (item: Item, inner: Scope): Node[] => {
      if (!varies(item)) return program.scoped(() => this.#item(item, inner));
      const before = program.save();
      const nodes = program.scoped(() => this.#item(item, { ...inner, site: {} }));
      program.add(Op.Restore, before);
      return nodes;
    };
    if (chosen.length === 0) return set.flatMap((item) => view(item, { ...scope, speculative: true }));

    const unclaimed = program.cell();
    program.add(Op.Set, unclaimed, 1);
    // A view that has no columns here can still hold masked bytes.
    const walked = set.filter((item) => chosen.includes(item) || (!this.measuring && this.rules.masks?.within(item)));
    const nodes = walked.flatMap((item) => {
      const [yes, no]: [Label, Label] = [{}, {}];
      const condition = this.rules.when.get(item);
      if (condition) addCondition({ program, rules: this.rules, view: item }, condition, yes, no);
      program.place(yes);
      if (chosen.includes(item)) program.add(Op.Set, unclaimed, 0);
      const unseen = chosen.includes(item) ? {} : { silent: true, speculative: true };
      return this.#unless([[no, scope.def]], () => view(item, { ...scope, ...unseen, site: {} }));
    });
    this.#claim(chosen, unclaimed, scope);
    return nodes;
  }

  #claim(chosen: Item[], unclaimed: Cell, scope: Scope): void {
    const subject = chosen[0] as Item;
    const [item] = chosen.flatMap((view) => testedItems(this.rules.when.get(view) ?? { kind: 'otherwise' }));
    if (!item) return;
    const claimed: Label = {};
    const probe = this.#probe('claim', item, fieldReader(item, this.rules), scope);
    // With a table for each record type, a record of no type has nowhere to go.
    const lenient = probe.lenient && subject !== this.shape.view;
    this.#program.add(Op.JumpAtMost, unclaimed, 0, claimed);
    this.#program.add(
      Op.Fault,
      this.#program.markFor(item, subject),
      this.#program.probe({ ...probe, subject, lenient }),
    );
    if (scope.last) this.#program.add(Op.Lose);
    this.#program.place(claimed);
  }

  /** Code that a jump to one of `exits` skips. Its columns then get a slot each, defined up to that exit's level. */
  #unless(exits: [Label, def: number, then?: () => void][], body: () => Node[]): Node[] {
    const program = this.#program;
    const first = program.frames.length;
    const nodes = body();
    const done: Label = {};
    for (const [label, def, then] of exits) {
      program.add(Op.Jump, done);
      program.place(label);
      program.add(Op.Absent, { frame: first }, { frame: program.frames.length }, def);
      then?.();
    }
    program.place(done);
    return nodes;
  }

  #item(item: Item, scope: Scope): Node[] {
    const nodes = item.occurs ? this.#array(item, item.occurs, scope) : this.#occurrence(item, scope, '');
    if (item.storage?.kind === 'parse-status' || (item.storage && isElastic(item) && !item.occurs))
      addStepOver(this.#context(scope), item);
    if (scope.last && (item.occurs || item.storage || item.children.length === 0))
      this.#program.add(Op.Reach, item.offset + extent(item));
    return nodes;
  }

  #occurrence(item: Item, scope: Scope, subscript: string): Node[] {
    const { masks } = this.rules;
    if (masks?.covers(item)) this.#cover(scope, item.offset, item.length);
    const named = scope.silent ? 'drop' : this.#naming(item);
    if (named === 'drop') return item.storage ? [] : this.#children(item, { ...scope, silent: true });
    if (named === 'hoist' && !subscript) return this.#children(item, scope);
    const name = scope.prefix + (named === 'hoist' ? item.name : named.name) + subscript;
    if (item.storage || this.rules.dates.has(item)) {
      const reader = columnReader(item, this.rules);
      // A date made of a group shows its fields' bytes, so their masks must be in place.
      if (!item.storage && masks?.within(item)) this.#children(item, { ...scope, silent: true });
      return [this.#column(name, item, masks?.protect(item, reader) ?? reader, scope)];
    }
    if (this.rules.flatten) return this.#children(item, { ...scope, prefix: `${name}_` });
    const children = this.#children(item, { ...scope, def: scope.def + 1 });
    return children.length === 0 ? [] : [{ kind: 'struct', name, def: scope.def + 1, children }];
  }

  #array(item: Item, occurs: Occurs, scope: Scope): Node[] {
    const { dependingOn } = occurs;
    const program = this.#program;
    const moves = varies(item) && !this.rules.reserveMax;
    // Masked fields that cannot be placed could be anywhere in the array, or after it if it moves them.
    if (dependingOn && !moves && this.rules.masks?.within(item)) this.#cover(scope, item.offset, extent(item));
    const start = moves ? undefined : program.save();
    const count = program.cell();
    const unknown: Label = {};
    if (dependingOn) addCount(this.#context(scope), item, count, unknown);
    else program.add(Op.Set, count, occurs.max);

    const lose = (): void => {
      if (!moves) return;
      if (this.rules.masks?.within(this.rules.lookup.chain(item).at(-1) as Item))
        this.#cover({ ...scope, site: {} }, item.offset, MAX_RECORD_LENGTH);
      program.add(Op.Lose);
    };
    const inner = { ...scope, last: false };
    const elements = (): Node[] =>
      this.rules.flatten ? this.#unrolled(item, count, inner) : this.#list(item, count, inner);
    const nodes = dependingOn ? this.#unless([[unknown, scope.def, lose]], elements) : elements();
    if (start) program.add(Op.Restore, start);
    else program.add(Op.Shift, -extent(item));
    return nodes;
  }

  #list(item: Item, count: Cell, outer: Scope): Node[] {
    const program = this.#program;
    const instances = outer.instances * Math.max(1, item.occurs?.max ?? 1);
    const scope = { ...outer, site: {} as Scope['site'], def: outer.def + 2, rep: outer.rep + 1, instances };
    const empty: Label = {};
    program.add(Op.JumpAtMost, count, 0, empty);
    const elements = this.#unless([[empty, outer.def + 1]], () => {
      if (![...walk(item.children)].some((inner) => inner.occurs || this.rules.when.has(inner))) {
        if (!this.measuring) scope.site.frame = program.frame(instances);
        program.add(
          Op.EmitElements,
          this.measuring ? 0 : { frame: scope.site.frame as number },
          count,
          item.length,
          scope.rep,
        );
        return this.#occurrence(item, scope, '');
      }
      program.add(Op.Begin, count);
      const again = program.place({});
      const nodes = this.#element(item, scope, '');
      program.add(Op.Next, count, scope.rep, again);
      return nodes;
    });
    // Under a FILLER there is no struct, so each named field becomes an array of its own.
    return elements.map((element) => ({ kind: 'list', name: element.name, def: scope.def, rep: scope.rep, element }));
  }

  #unrolled(item: Item, count: Cell, scope: Scope): Node[] {
    if (scope.silent || ![...walk([item])].some((inner) => typeof this.#naming(inner) === 'object' && inner.storage)) {
      return this.#list(item, count, scope);
    }
    return Array.from({ length: item.occurs?.max ?? 0 }).flatMap((_, i) => {
      const missing: Label = {};
      this.#program.add(Op.JumpAtMost, count, i, missing);
      return this.#unless([[missing, scope.def]], () => this.#element(item, { ...scope, site: {} }, `_${i + 1}`));
    });
  }

  #element(item: Item, scope: Scope, subscript: string): Node[] {
    return this.#program.scoped(() => {
      this.#program.mark(item, 'inside');
      const nodes = this.#occurrence(item, scope, subscript);
      this.#program.add(Op.Shift, item.length);
      return nodes;
    });
  }

  #column(name: string, item: Item | undefined, reader: FieldReader, scope: Scope): Column {
    if (++this.#columns > MAX_COLUMNS && item) {
      const remedy = this.rules.flatten
        ? 'Leave out --flatten, so that arrays stay arrays.'
        : 'Turn fields that you do not need into FILLER.';
      throw layoutError(item.place, `the table has over ${MAX_COLUMNS} columns`, remedy);
    }
    const { def, rep, instances } = scope;
    const probe = this.#probe('value', item, reader, scope);
    return { ...probe, kind: 'column', name, def: def + 1, rep, frame: this.#frame(scope), instances };
  }

  #cover(scope: Scope, offset: number, length: number): void {
    if (!this.measuring) this.#covers.push({ frame: this.#frame(scope), offset, length });
  }

  #frame({ site, instances }: Scope): number {
    if (site.frame === undefined) {
      site.frame = this.#program.frame(instances);
      this.#program.add(Op.Emit, { frame: site.frame });
    }
    return site.frame;
  }

  #context({ speculative }: Scope) {
    return {
      program: this.#program,
      rules: this.rules,
      speculative,
      lenient: speculative || this.rules.onInvalid === 'null',
    };
  }

  #probe(role: Probe['role'], item: Item | undefined, reader: FieldReader, scope: Scope): Probe {
    const { speculative, lenient } = this.#context(scope);
    return { role, item, reader, speculative, lenient };
  }
}
