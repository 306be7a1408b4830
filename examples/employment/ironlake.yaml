# yaml-language-server: $schema=../../ironlake.schema.json
# Made-up employment rates, as SDMX documents in the XML column of a Db2 table.
version: 1
name: employment

defaults:
  strict: true # a finding fails its dataset, and nothing is published

datasets:
  reports:
    data: REPORTS.del
    ddl: REPORTS.ddl
    unload: delimited

silver:
  observations:
    from: reports
    xml:
      column: DOCUMENT
      namespaces:
        g: http://www.SDMX.org/resources/SDMXML/schemas/v2_0/generic
      rows: //g:Series/g:Obs
      keep: ID
      columns:
        country: ../g:SeriesKey/g:Value[@concept='COU']/@value
        gender: ../g:SeriesKey/g:Value[@concept='SEX']/@value
        quarter: g:Time
        rate: { path: g:ObsValue/@value, type: "decimal(4,1)" }

gold:
  rates: SELECT country, gender, avg(rate) AS rate FROM observations GROUP BY country, gender
