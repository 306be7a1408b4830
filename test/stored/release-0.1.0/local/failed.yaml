datasets:
  payments: { data: data/SHORT.dat, copybook: books/PAY.cpy, recordFormat: F }
  never: { data: data/SHORT.dat, copybook: books/PAY.cpy, recordFormat: F }
  lines: { data: data/LINES.dat, copybook: books/PAY.cpy }
