import type { Dialect } from '../model.js';
import type { Name } from './cursor.js';

interface NameResolution {
  dialect: Dialect;
  searchPath: string[];
  keyOf(name: string): string;
}

/** Searched first, since a temporary table hides a lasting one of its name. */
export const TEMPORARY_SCHEMA = 'pg_temp';
const DEFAULT_SCHEMA: Record<Dialect, string> = { db2: '', tsql: 'dbo', postgres: 'public' };

/** Tables or types by name, in the order of their creation. */
export class Namespace<T extends Name> {
  readonly all = new Set<T>();
  private readonly byName = new Map<string, Map<string, T>>();

  constructor(private readonly scope: NameResolution) {}

  /** The name that a new object would get. */
  qualify(name: Name): Name {
    const schema = name.schema ?? this.scope.searchPath[0];
    return schema ? { schema, name: name.name } : name;
  }

  exact({ schema, name }: Name): T | undefined {
    return this.byName.get(this.scope.keyOf(name))?.get(this.schemaKey(schema));
  }

  find(name: Name): T | undefined {
    for (const schema of name.schema ? [] : [TEMPORARY_SCHEMA, ...this.scope.searchPath]) {
      const found = this.exact({ schema, name: name.name });
      if (found) return found;
    }
    const exact = this.exact(name);
    if (exact) return exact;
    // The default schema belongs to whoever runs the script, so a lone object of that name must be the one meant.
    const namesakes = this.byName.get(this.scope.keyOf(name.name));
    const [only] = namesakes?.size === 1 ? namesakes.values() : [];
    return !name.schema || (this.scope.dialect === 'db2' && !only?.schema) ? only : undefined;
  }

  add(item: T): void {
    const old = this.exact(item);
    if (old) this.all.delete(old);
    const key = this.scope.keyOf(item.name);
    this.byName.set(key, (this.byName.get(key) ?? new Map<string, T>()).set(this.schemaKey(item.schema), item));
    this.all.add(item);
  }

  remove(item: T): void {
    if (this.all.delete(item)) this.unlist(item);
  }

  rename(item: T, to: Partial<Name>): void {
    this.unlist(item);
    this.add(Object.assign(item, to));
  }

  private unlist(item: T): void {
    this.byName.get(this.scope.keyOf(item.name))?.delete(this.schemaKey(item.schema));
  }

  private schemaKey(schema: string | undefined): string {
    return this.scope.keyOf(schema ?? DEFAULT_SCHEMA[this.scope.dialect]);
  }
}
