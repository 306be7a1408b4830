version: 1
name: bank
defaults:
  codepage: "037"
datasets:
  accounts: { data: ACCOUNT.dat, copybook: ACCOUNT.cpy }
  moves: { data: MOVE-1.dat, copybook: MOVE.cpy, mode: append }
sources:
  crm:
    engine: postgres
    secret: crm
    properties: { sslmode: disable }
    tables:
      holders:
        table: public.holders
        key: id
        watermark: changed
        lookBack: 5
        deletes: true
        partitionBy: id
        partitions: 1
        fetchSize: 100
        type: { rate: "decimal(9,3)" }
silver:
  holders: { key: id }
  accounts:
    key: ID
    snapshot: true
    history: true
    columns: { DOUBLED: BALANCE * 2 }
    expect:
      in_credit: BALANCE > 0
      small: { check: BALANCE < 100, action: warn }
    references:
      held: { columns: HOLDER, table: holders, to: id, action: drop }
  marks:
    from: moves
    key: ID
    sequence: SEQ
    deleted: OP = 'D'
    xml:
      column: DOC
      namespaces: { g: "urn:example" }
      rows: /a
      keep: [ID, SEQ, OP]
      columns:
        n: { path: "@n", type: int }
gold:
  owed: SELECT name, sum(BALANCE) AS balance FROM accounts JOIN holders ON HOLDER = holders.id GROUP BY name
  people: { dialect: tsql, ddl: holders.ddl, sql: SELECT count(*) AS n FROM holders }
spark:
  afterLoad: true
  workers: 3
  workerType: G.2X
  timeout: 30
