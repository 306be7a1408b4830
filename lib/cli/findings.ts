import { count } from './terminal.js';

export const findingCount = (open: number): string => `${count(open)} open finding${open === 1 ? '' : 's'}`;

/** A status for a table, which is never a bare `ok` while a finding is open. */
export const withFindings = (status: string, open = 0): string =>
  open > 0 ? `${status}, ${findingCount(open)}` : status;
