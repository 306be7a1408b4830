import { loadLayout } from '../layouts/index.js';
import { FileStore } from '../local/file-store.js';
import { formatLayout, reportLayout } from '../model/layout-report.js';

export interface LayoutFlags {
  json?: boolean;
  decimalComma?: boolean;
  copyPath?: string[];
}

/** `ironlake layout`: prints the offset, length and type of every item. */
export async function layout(copybook: string, { json, decimalComma, copyPath }: LayoutFlags): Promise<number> {
  const loaded = await loadLayout({ copybook, copyPath, decimalComma }, new FileStore('.'));
  const report = reportLayout(loaded.layout);
  process.stdout.write(json ? `${JSON.stringify(report, null, 2)}\n` : formatLayout(report));
  return 0;
}
