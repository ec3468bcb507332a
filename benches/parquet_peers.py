"""CDXJ to Parquet by Polars or DuckDB, which prints its seconds; or a digest of the types and values of tables."""

import sys
import time
from typing import Literal, cast

import duckdb
import polars as pl

# Each column, its member and its type.
COLUMNS = [
    ("fetch_status", "status", "SMALLINT"),
    ("fetch_redirect", "redirect", "VARCHAR"),
    ("content_digest", "digest", "VARCHAR"),
    ("content_mime_type", "mime", "VARCHAR"),
    ("content_mime_detected", "mime-detected", "VARCHAR"),
    ("content_charset", "charset", "VARCHAR"),
    ("content_languages", "languages", "VARCHAR"),
    ("content_truncated", "truncated", "VARCHAR"),
    ("warc_filename", "filename", "VARCHAR"),
    ("warc_record_offset", "offset", "BIGINT"),
    ("warc_record_length", "length", "BIGINT"),
]
MEMBERS = ["url", *(member for _, member, _ in COLUMNS)]


def connect() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(config={"threads": 2, "autoinstall_known_extensions": False})


def by_polars(source: str, target: str, compression: str) -> None:
    types = {"SMALLINT": pl.Int16, "BIGINT": pl.Int64, "VARCHAR": pl.String}
    block = pl.Struct({member: pl.String for member in MEMBERS})
    fields = pl.col("line").str.splitn(" ", 3).struct.rename_fields(["key", "time", "block"])
    lines = pl.scan_lines(source, name="line").select(fields).unnest("line")
    table = (
        lines.with_columns(pl.col("block").str.json_decode(block))
        .unnest("block")
        .select(
            pl.col("key").alias("url_surtkey"),
            pl.col("url"),
            pl.col("time").str.to_datetime("%Y%m%d%H%M%S", time_unit="us", time_zone="UTC").alias("fetch_time"),
            *(pl.col(member).cast(types[kind]).alias(column) for column, member, kind in COLUMNS),
            pl.lit(None, pl.String).alias("extra_members"),
        )
    )
    table.sink_parquet(target, compression=cast(Literal["snappy", "zstd", "gzip"], compression))


def by_duckdb(source: str, target: str, compression: str) -> None:
    block = ", ".join(f'"{member}": "VARCHAR"' for member in MEMBERS)
    columns = ", ".join(f'j."{member}"::{kind} AS {column}' for column, member, kind in COLUMNS)
    query = f"""
        COPY (
            WITH lines AS (
                SELECT line, strpos(line, ' ') AS space FROM read_csv($source, columns = {{'line': 'VARCHAR'}},
                    delim = '\x01', quote = '', escape = '', header = false, auto_detect = false)
            ), parsed AS (
                SELECT line[:space - 1] AS key, line[space + 1:space + 14] AS time,
                    from_json(line[space + 16:], '{{{block}}}') AS j FROM lines
            )
            SELECT key AS url_surtkey, j.url AS url,
                make_timestamptz(epoch_us(strptime(time, '%Y%m%d%H%M%S'))) AS fetch_time,
                {columns}, NULL::VARCHAR AS extra_members FROM parsed
        ) TO $target (FORMAT parquet, COMPRESSION $compression)
    """
    connect().execute(query, {"source": source, "target": target, "compression": compression})


def main(task: str, *arguments: str) -> None:
    if task == "digest":
        for path in arguments:
            table = connect().read_parquet(path)
            print(table.columns, table.types, table.aggregate("count(*), sum(hash(COLUMNS(*)))").fetchall())
        return
    start = time.perf_counter()
    {"polars": by_polars, "duckdb": by_duckdb}[task](*arguments)
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main(*sys.argv[1:])
