"""The loads that a silver table is made from, and the record of those that it has had."""

import hashlib
import json
import posixpath
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from .common import JobError, Json, read_json
from .lake import Lake
from .parts import mismatches, read_table

RECORD = (
    "silver string, load_id string, file string, status string, load_number long, rows_read long, "
    "rows_in_manifest long, rows_rejected long, rows_checked long, rows_kept long, rows_quarantined long, "
    "broken_rules map<string,long>, error string"
)


@dataclass
class Bronze:
    rows: DataFrame
    count: int
    in_manifest: int | None = None
    rejected: int = 0


@dataclass
class Load:
    id: str
    # A later load of the same file takes this one's place. All of a snapshot's loads have the same.
    file: str
    read: Callable[[], Bronze]


def pending(lake: Lake, table: Json) -> tuple[list[Load], int]:
    """The loads still to apply, oldest first, and the number of the last one applied."""
    records = []
    if lake.exists("loads"):
        ended = (F.col("silver") == table["name"]) & (F.col("status") != "failed")
        records = sorted(lake.read("loads").where(ended).collect(), key=lambda record: record.load_number)
    # A table that was dropped is built again.
    if not lake.exists(f"silver_{table['name']}"):
        records = []
    origin = table["from"]
    if "ledger" in origin:
        done = {record.load_id for record in records}
    else:
        # These ids come from the content, so a file that goes back to an earlier content is news again.
        done = set({record.file: record.load_id for record in records}.values())
    last = records[-1].load_number if records else 0
    return [load for load in listed(lake, origin, table["snapshot"]) if load.id not in done], last


def listed(lake: Lake, origin: Json, snapshot: bool) -> list[Load]:
    if "bronze" in origin:
        name = f"bronze_{origin['bronze']}"
        current = lake.snapshot(name)
        return [Load(current, "", partial(read_source_table, lake, name, current))] if current else []
    if "ledger" in origin:
        ledger = read_json(lake.spark, origin["ledger"]) or {"loads": []}
        return [
            Load(
                entry["id"],
                "" if snapshot else entry["source"]["key"].split("/", 3)[-1],
                partial(read_load, lake, origin, f"{origin['root']}{entry['id']}/conversion_manifest.json"),
            )
            for entry in ledger["loads"]
        ]
    dataset = dataset_in(lake, origin, origin["manifest"])
    file = "" if snapshot else posixpath.basename(dataset["source"]["path"].replace("\\", "/"))
    unhashed = origin.get("unhashed", {"always": ["chunkSize"], "at": {}})
    options = {
        key: value
        for key, value in dataset["options"].items()
        if key not in unhashed["always"] and value != unhashed["at"].get(key)
    }
    content = [dataset["source"]["checksum"], dataset["source"]["size"], dataset["totals"], options]
    digest = hashlib.sha256(json.dumps([*content, dataset.get("schema"), dataset.get("maskKeyId")]).encode())
    return [Load(digest.hexdigest()[:16], file, partial(read_load, lake, origin, origin["manifest"]))]


def dataset_in(lake: Lake, origin: Json, address: str) -> Json:
    datasets: list[Json] = (read_json(lake.spark, address) or {}).get("datasets", [])
    for dataset in datasets:
        if dataset["name"] == origin["dataset"] and dataset["status"] == "ok":
            return dataset
    raise JobError(f"{address} has no good load of {origin['dataset']}\n  Convert it again.")


def read_load(lake: Lake, origin: Json, address: str) -> Bronze:
    dataset = table = dataset_in(lake, origin, address)
    if wanted := origin.get("table"):
        tables = {one["name"].lower(): one for one in dataset.get("tables", [])}
        wanted = wanted.replace("-", "_")
        table = tables.get(wanted) or tables.get(f"{dataset['name'].lower()}_{wanted}", {})
        if not table:
            raise JobError(f"{dataset['name']} has no table {wanted}\n  Choose from: {', '.join(tables)}")
    rows = read_table(lake.spark, posixpath.dirname(address), dataset, table)
    if problems := list(mismatches(rows, table)):
        raise JobError(f"{'; '.join(problems)}\n  Load the file again; the manifest is {address}")
    return Bronze(rows, table["written"], table["written"], dataset["rejected"])


def read_source_table(lake: Lake, name: str, snapshot: str) -> Bronze:
    rows = lake.spark.read.option("snapshot-id", snapshot).table(lake.path(name))
    rows = rows.drop("_loaded_at", "_source_system", "_source_table")
    return Bronze(rows, rows.count())


def record(lake: Lake, table: Json, load: Load, number: int, status: str, **facts: object) -> None:
    row = {"silver": table["name"], "load_id": load.id, "file": load.file, "load_number": number, "status": status}
    text = F.lit(json.dumps(row | facts))
    rows = lake.spark.range(1, numPartitions=1).select(F.from_json(text, RECORD).alias("record")).select("record.*")
    lake.append("loads", rows.withColumn("recorded_at", F.current_timestamp()))
