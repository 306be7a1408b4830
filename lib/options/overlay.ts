// How the defaults of a project, a dataset's own keys and flags combine.

/** Options laid over others: each key replaces the one beneath it, but masks add up. */
export function overlay(under: Record<string, unknown>, over: Record<string, unknown>): Record<string, unknown> {
  const both = isMapping(under.mask) && isMapping(over.mask) && { mask: { ...under.mask, ...over.mask } };
  return { ...under, ...over, ...both };
}

/** A dataset with masks of its own often has another layout than those that the defaults were written for. */
export function withDefaults(defaults: Record<string, unknown>, own: Record<string, unknown>): Record<string, unknown> {
  const { mask } = own;
  const optionalMask =
    isMapping(defaults.mask) && isMapping(mask)
      ? Object.keys(defaults.mask).filter((name) => !Object.hasOwn(mask, name))
      : [];
  return { ...(optionalMask.length > 0 && { optionalMask }), ...overlay(defaults, own) };
}

const isMapping = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
