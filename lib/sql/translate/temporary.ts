// Temporary tables become temporary views. A view cannot be changed or name itself, so each write makes a new one.
import { nameList } from './from.js';
import { type Column, fold, type Query, type Script } from './scope.js';
import { cannotTranslate, identifier } from './value.js';

/** The statement that gives a temporary table these rows. */
export function defineTemporary(
  script: Script,
  name: string,
  { sql, columns }: Pick<Query, 'sql' | 'columns'>,
): string {
  refuseParameters(script);
  if (/\b(uuid|rand|localtimestamp|current_timestamp)\(\)/.test(sql))
    script.warnings.add(`${name} is a view, so its random values and current times change each time it is read`);
  const view = identifier(`${name.replace(/^[#@]+/, '').replace(/\W/g, '_')}_${++script.views}`);
  script.define(name, undefined, { sql: view, columns, reads: new Set(script.reads), temporary: true });
  return `CREATE OR REPLACE TEMPORARY VIEW ${view}${columns ? ` ${nameList(columns)}` : ''} AS\n${sql}`;
}

export function refuseParameters({ parameters }: Script): void {
  const [name] = parameters.keys();
  if (name) cannotTranslate(`a Spark view cannot have the parameter ${name}`, 'Declare the variable with its value.');
}

export function emptyTemporary(script: Script, name: string, columns: Column[]): string {
  const nulls = columns.map(
    ({ name, type }) => `CAST(NULL AS ${type.spark ?? cannotTranslate(`${name} has a type that Spark lacks`)})`,
  );
  return defineTemporary(script, name, { sql: `SELECT ${nulls.join(', ')} WHERE FALSE`, columns });
}

/** A temporary table became a view, which would wrongly show later changes to the tables that it was filled from. */
export function noteWrite(script: Script, table: string): void {
  for (const relation of script.relations.values()) {
    if (relation.temporary && relation.reads?.has(fold(table)))
      relation.unusableBecause ??= `is a view over ${table}, which has changed since`;
  }
}
