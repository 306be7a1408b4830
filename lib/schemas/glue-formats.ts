import type { Field } from '../model/types.js';
import { type GlueColumn, glueColumns } from './glue.js';

const TEXT = {
  InputFormat: 'org.apache.hadoop.mapred.TextInputFormat',
  OutputFormat: 'org.apache.hadoop.hive.ql.io.HiveIgnoreKeyTextOutputFormat',
};

/** How the catalog describes a table whose parts are in one output format. */
export type GlueFormat = (schema: Field[]) => {
  parameters: Record<string, string>;
  storage: {
    Columns: GlueColumn[];
    InputFormat: string;
    OutputFormat: string;
    SerdeInfo: { SerializationLibrary: string; Parameters?: Record<string, string> };
  };
};

export const parquetInGlue: GlueFormat = (schema) => ({
  parameters: { classification: 'parquet' },
  storage: {
    Columns: glueColumns(schema),
    InputFormat: 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat',
    OutputFormat: 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat',
    SerdeInfo: { SerializationLibrary: 'org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe' },
  },
});

export const jsonlInGlue: GlueFormat = (schema) => ({
  parameters: { classification: 'json' },
  storage: {
    ...TEXT,
    Columns: glueColumns(schema),
    // The Hive SerDe, because AWS warns that the OpenX one can miscount rows.
    SerdeInfo: {
      SerializationLibrary: 'org.apache.hive.hcatalog.data.JsonSerDe',
      Parameters: { 'timestamp.formats': "yyyy-MM-dd'T'HH:mm:ss.SSSSSS" },
    },
  },
});

export const csvInGlue: GlueFormat = (schema) => ({
  parameters: { classification: 'csv', 'skip.header.line.count': '1' },
  storage: {
    ...TEXT,
    Columns: csvColumns(schema),
    SerdeInfo: {
      SerializationLibrary: 'org.apache.hadoop.hive.serde2.OpenCSVSerde',
      Parameters: { separatorChar: ',', quoteChar: '"' },
    },
  },
});

/** The only SerDe that understands quotes cannot read an empty cell as a number, so every column is a string. */
function csvColumns(schema: Field[]): GlueColumn[] {
  const taken = new Set<string>();
  return cellNames(schema).map((wanted) => {
    // Cells are matched by position, so a name is free to change.
    let name = wanted;
    for (let n = 2; taken.has(name); n++) name = `${wanted}_${n}`;
    taken.add(name);
    return { Name: name, Type: 'string' };
  });
}

function cellNames(fields: Field[], prefix = ''): string[] {
  return fields.flatMap(({ name, type }) => {
    const path = prefix + name.toLowerCase();
    return type.kind === 'struct' ? cellNames(type.fields, `${path}_`) : [path];
  });
}
