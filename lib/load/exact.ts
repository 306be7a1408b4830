import { Decimal } from 'decimal.js';

/** Room for the 58 digits of a kernel's sum, added up over any number of chunks. */
const Exact = Decimal.clone({ precision: 100 });

/** The sum, with as many decimals as the second number has. */
export function addExactly(sum: string, total: string): string {
  return new Exact(total).plus(sum).toFixed(total.split('.')[1]?.length ?? 0);
}

export function equalExactly(a: string, b: string): boolean {
  return new Exact(a).equals(b);
}
