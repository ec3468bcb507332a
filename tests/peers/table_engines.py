"""Has an engine report on snappy.parquet and its twins, and write them again: all into whole/, a part into some/."""

import json
import os
import sys

COMPRESSIONS = ["snappy", "zstd", "gzip"]
SUMS = """SELECT count(*), sum(fetch_status), sum(warc_record_offset), sum(warc_record_length),
    sum({seconds}(fetch_time)), sum(url_port) FROM {table}"""
SOME = """SELECT CAST(warc_record_length AS {integer}) AS warc_record_length, 'spring' AS crawl, warc_filename, url,
    CAST(warc_record_offset AS INT) AS warc_record_offset, CAST(fetch_time AS {time}) AS fetch_time,
    {nested} AS nested FROM {table} WHERE url_port IS NULL"""


def by_duckdb():
    import duckdb

    sql = duckdb.connect(config={"autoinstall_known_extensions": False}).sql
    sql("SET TimeZone = 'UTC'")
    sums = []
    styles = [("UINTEGER", "TIMESTAMP_NS", "v1"), ("UBIGINT", "TIMESTAMP_MS", "v2"), ("DECIMAL(30)", "TIMESTAMP", "v2")]
    for name, (integer, time, version) in zip(COMPRESSIONS, styles):
        table, options = f"'{name}.parquet'", f"(FORMAT parquet, COMPRESSION {name}, PARQUET_VERSION {version})"
        sums.append([int(it) for it in sql(SUMS.format(seconds="epoch", table=table)).fetchall()[0]])
        sql(f"COPY (FROM {table}) TO 'whole/{name}' {options}")
        sql(f"COPY ({SOME.format(integer=integer, time=time, nested='[1]', table=table)}) TO 'some/{name}' {options}")
    bounds = sql("""SELECT stats_min_value, stats_max_value FROM parquet_metadata('snappy.parquet')
        WHERE path_in_schema = 'url_surtkey' ORDER BY row_group_id""")
    types = {row[0]: row[1] for row in sql("DESCRIBE FROM 'snappy.parquet'").fetchall()}
    return {"types": types, "sums": sums, "bounds": bounds.fetchall()}


def by_polars():
    import polars as pl

    sums = []
    styles = [(pl.UInt32, "ns", None, pl.Categorical), (pl.UInt64, "ms", "Asia/Tokyo", pl.String)]
    for name, (integer, unit, zone, text) in zip(COMPRESSIONS, [*styles, (pl.Float64, "us", "UTC", pl.Binary)]):
        table = pl.read_parquet(f"{name}.parquet")
        numbers = pl.col("fetch_status", "warc_record_offset", "warc_record_length")
        sums.append(table.select(pl.len(), numbers.sum(), pl.col("fetch_time").dt.epoch("s").sum(), pl.sum("url_port")))
        table.write_parquet(f"whole/{name}", compression=name)
        some = table.filter(pl.col("url_port").is_null()).select(
            pl.col("warc_record_length", "warc_record_offset").cast(integer),
            pl.col("fetch_time").cast(pl.Datetime(unit, zone)),
            pl.col("warc_filename", "url").cast(text),
            crawl=pl.lit("spring"),
        )
        some.write_parquet(f"some/{name}", compression=name)
    return {"types": {name: str(kind) for name, kind in table.schema.items()}, "sums": [it.row(0) for it in sums]}


def by_spark():
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost", PYSPARK_PYTHON=sys.executable)
    from pyspark.sql import SparkSession

    spark = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false").getOrCreate()
    sums = []
    for name, time, version in zip(COMPRESSIONS, ["INT96", "TIMESTAMP_MILLIS", "TIMESTAMP_MICROS"], ["v1", "v2", "v1"]):
        spark.conf.set("spark.sql.parquet.outputTimestampType", time)
        table = spark.read.parquet(f"{name}.parquet")
        table.createOrReplaceTempView("t")
        sums.append(spark.sql(SUMS.format(seconds="unix_seconds", table="t")).first())
        options = {"compression": name, "maxRecordsPerFile": 2500, "parquet.writer.version": version}
        table.write.options(**options).parquet(f"whole/{name}")
        some = spark.sql(SOME.format(integer="INT", time="TIMESTAMP", nested="array(1)", table="t"))
        some.write.options(**options).partitionBy("crawl").parquet(f"some/{name}")
    report = {"types": dict(table.dtypes), "sums": sums}
    spark.stop()
    return report


os.mkdir("whole")
os.mkdir("some")
print(json.dumps({"duckdb": by_duckdb, "polars": by_polars, "spark": by_spark}[sys.argv[1]]()))
