"""Builds one sharded ZipNum set from archives or existing indexes, on Spark.

The example programs index, write the shards and join them. Spark samples the lines, partitions them by range, shuffles
and retries. The inputs, the programs and the output must have the same paths on every machine.

Exit status: 0 all well, 1 some input was bad and the set holds the rest, 2 no set was built.
"""

import argparse
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import traceback
import zlib
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import IO

from pyspark import RDD, SparkConf, SparkContext, StorageLevel, TaskContext

ARCHIVE_NAME = re.compile(r"\.(warc|arc|wat|wet)(\.gz|\.zst)?(\.open)?$", re.IGNORECASE)
# A legend with any delimiter, or a `!` or `@` line that does not begin with a key.
HEADER = re.compile(rb"([^A-Za-z0-9%-])CDX\1|[!@][^\s)/]*\s")
# Lines travel as bytes, many at a time: Python then does little for each line, and never decodes one.
CHUNK_BYTES = 4 << 20
SAMPLES_PER_SHARD = 500
SAMPLE_BYTES = 2048
MOST_MESSAGES = 10


class JobError(Exception):
    """A reason why no set can be built."""


@dataclass(frozen=True)
class Outcome:
    """What became of one input."""

    path: Path
    is_bad: bool
    lines: int
    headers: list[bytes]
    first_line: bytes
    messages: list[str]


@dataclass(frozen=True)
class Shard:
    """The files that one attempt at a shard has finished."""

    folder: Path
    lines: int


def is_archive(path: Path) -> bool:
    """Whether the file is named like an archive, or begins like one. All else is taken for an index."""
    if not path.is_file():
        return False
    if ARCHIVE_NAME.search(path.name):
        return True
    with path.open("rb") as file:
        start = file.read(4096)
    with suppress(zlib.error):
        start = zlib.decompressobj(wbits=31).decompress(start, 16)
    return start.startswith((b"WARC/", b"filedesc:"))


def messages(log: IO[bytes]) -> list[str]:
    """The first lines that a program has written to standard error."""
    log.seek(0)
    first: list[str] = []
    rest = 0
    for line in log:
        if line.startswith(b"note: the output is out of order"):
            continue
        if len(first) < MOST_MESSAGES:
            first.append(line.decode(errors="backslashreplace").rstrip())
        else:
            rest += 1
    return [*first, f"and {rest} more"] if rest else first


@dataclass(frozen=True)
class Programs:
    """Runs the example programs. Their arguments never pass through a shell, and every path is absolute."""

    folder: Path
    to: str | None
    memory: str
    layout: str
    index_flags: list[str]
    sort_flags: list[str]

    def command(self, name: str, *arguments: str | Path) -> list[str | Path]:
        task = TaskContext.get()
        return [self.folder / name, f"--threads={task.cpus() if task else 1}", *arguments]

    def reader(self, path: Path) -> list[str | Path]:
        if is_archive(path):
            return self.command("index_warc", f"--to={self.to or 'cdxj'}", *self.index_flags, path)
        if self.to:
            return self.command("convert", f"--to={self.to}", path)
        # `sort` takes any format, and leaves each line its bytes.
        return self.command("sort", f"--memory={self.memory}", path)

    def read(self, path: Path) -> Iterator[bytes | Outcome]:
        """The lines of an input, in chunks that end with a line, and then its outcome."""
        headers, lines = [], 0
        with tempfile.TemporaryFile() as log:
            with subprocess.Popen(self.reader(path), stdout=subprocess.PIPE, stderr=log) as program:
                assert program.stdout
                while HEADER.match(line := program.stdout.readline()):
                    headers.append(line)
                first_line = line
                while chunk := line + program.stdout.read(CHUNK_BYTES) + program.stdout.readline():
                    line, lines = b"", lines + chunk.count(b"\n")
                    yield chunk
            # Status 1 is damage, which a retry would only meet again.
            if program.returncode not in (0, 1):
                raise JobError(f"{path}: exit status {program.returncode}: {'; '.join(messages(log))}")
            yield Outcome(path, program.returncode == 1, lines, headers, first_line, messages(log))

    def check_formats(self, outcomes: list[Outcome]) -> None:
        """Lets `sort` compare the start of each kind of input. In a shard, one input's legend would apply to all."""
        kinds = list({(*it.headers, it.first_line.count(b" ")): it for it in outcomes}.values())
        starts = [(it.path, b"".join([*it.headers, it.first_line])) for it in kinds if it.headers or it.first_line]
        for (path, start), (other, other_start) in pairwise(starts):
            with tempfile.NamedTemporaryFile(buffering=0) as file:
                file.write(start)
                command = self.command("sort", file.name, "-")
                if subprocess.run(command, input=other_start, capture_output=True, check=False).returncode == 2:
                    raise JobError(f"{path} and {other} differ in format; --to converts them to one")

    def write(self, number: int, headers: bytes, chunks: Iterable[bytes], attempts: Path) -> Shard:
        """Writes a shard into a folder of its own.

        If this task dies, `sort` sees its input end and finishes a short shard. So only the driver moves a shard into
        the set, and only from the one attempt whose result Spark has accepted.
        """
        folder, lines = attempts / f"{number}-{os.urandom(8).hex()}", 0
        folder.mkdir()
        flags = [f"--memory={self.memory}", f"--layout={self.layout}", f"--shard={number}", *self.sort_flags]
        command = self.command("sort", *flags, "--zipnum", folder)
        with tempfile.TemporaryFile() as log:
            program = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=log)
            assert program.stdin
            try:
                # A program that stops reading has failed, and its log says why.
                with suppress(BrokenPipeError), program.stdin:
                    program.stdin.write(headers)
                    for chunk in chunks:
                        program.stdin.write(chunk)
                        lines += chunk.count(b"\n")
                if program.wait() != 0:
                    raise JobError(f"shard {number}: exit status {program.returncode}: {'; '.join(messages(log))}")
            finally:
                program.kill()
        return Shard(folder, lines)

    def join(self, count: int, output: Path) -> None:
        command = self.command("sort", f"--layout={self.layout}", f"--join={count}", "--zipnum", output)
        if subprocess.run(command, check=False).returncode != 0:
            raise JobError("the shards could not be joined; --to converts inputs of several formats to one")


def sample(chunk: bytes, fraction: float) -> list[bytes]:
    """The starts of some lines. A retry picks the same ones."""
    lines, generator = chunk.split(b"\n")[:-1], random.Random(zlib.crc32(chunk))
    count = min(len(lines), int(len(lines) * fraction + generator.random()))
    return [line[:SAMPLE_BYTES] for line in generator.sample(lines, count)]


def bounds_of(samples: list[bytes], shards: int) -> list[bytes]:
    """Where each shard but the first begins. These are lines and not hosts, so a huge host is divided like the rest."""
    samples = sorted(samples)
    quantiles = {samples[len(samples) * number // shards] for number in range(1, shards) if samples}
    # The first shard carries the legend, so it must not be empty.
    return sorted(quantiles.difference(samples[:1]))


def divide(chunk: bytes, bounds: list[bytes]) -> Iterator[tuple[int, bytes]]:
    """The lines that belong to each shard. Python orders bytes as `sort` does."""
    lines = sorted(chunk.split(b"\n")[:-1])
    cuts = [0, *(bisect_left(lines, bound) for bound in bounds), len(lines)]
    for number, (start, end) in enumerate(pairwise(cuts)):
        if start < end:
            yield number, b"\n".join(lines[start:end]) + b"\n"


def shared_headers(outcomes: list[Outcome]) -> bytes:
    """The legend and the header lines of all inputs. Each shard is given them, and the first one keeps them."""
    return b"".join(sorted({header for outcome in outcomes for header in outcome.headers}))


def write_shards(
    chunks: RDD[bytes], outcomes: list[Outcome], programs: Programs, count: int, attempts: Path
) -> list[Shard]:
    headers, total = shared_headers(outcomes), sum(outcome.lines for outcome in outcomes)
    fraction = count * SAMPLES_PER_SHARD / max(total, 1)
    bounds = bounds_of(chunks.flatMap(lambda chunk: sample(chunk, fraction)).collect(), count)
    ranges = chunks.flatMap(lambda chunk: divide(chunk, bounds)).partitionBy(len(bounds) + 1, lambda number: number)
    write = ranges.values().mapPartitionsWithIndex(
        lambda number, chunks: [programs.write(number, headers, chunks, attempts)]
    )
    shards = write.collect()
    if (written := sum(shard.lines for shard in shards)) != total:
        raise JobError(f"{total} lines were read and {written} reached the shards: an input has changed meanwhile")
    return shards


def publish(shards: list[Shard], programs: Programs, output: Path) -> None:
    """Moves the shards into place and joins them, which writes the summary."""
    for pattern in ("index-?????.cdx.gz", "index-?????.part", "index.loc"):
        for left_by_a_failed_job in output.glob(pattern):
            left_by_a_failed_job.unlink()
    files = [file.replace(output / file.name) for shard in shards for file in sorted(shard.folder.glob("index-*"))]
    try:
        programs.join(len(shards), output)
    finally:
        for file in files:
            if file.suffix == ".part" or not (output / "index.idx").exists():
                file.unlink()


def build(spark: SparkContext, inputs: list[Path], programs: Programs, count: int, output: Path) -> bool:
    """Builds the set, and tells whether every input was sound."""
    tasks = min(len(inputs), 16 * max(count, spark.defaultParallelism))
    items = spark.parallelize(inputs, tasks).flatMap(programs.read).persist(StorageLevel.DISK_ONLY)
    outcomes = items.flatMap(lambda item: [] if isinstance(item, bytes) else [item]).collect()
    for outcome in outcomes:
        for message in outcome.messages:
            print(f"{outcome.path}: {message}", file=sys.stderr)
        if outcome.is_bad and not outcome.lines:
            print(f"{outcome.path}: nothing of it is in the set", file=sys.stderr)
    programs.check_formats(outcomes)

    attempts = output / f".attempts-{os.urandom(8).hex()}"
    attempts.mkdir(parents=True)
    try:
        chunks = items.flatMap(lambda item: [item] if isinstance(item, bytes) else [])
        shards = write_shards(chunks, outcomes, programs, count, attempts)
        publish(shards, programs, output)
    finally:
        shutil.rmtree(attempts, ignore_errors=True)

    bad, lines = sum(outcome.is_bad for outcome in outcomes), sum(shard.lines for shard in shards)
    print(f"{output / 'index.idx'}: {lines} lines of {len(inputs)} inputs ({bad} damaged) in {len(shards)} shards")
    return bad == 0


def files_below(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Follows links, and fails on a folder that it cannot list. `rglob` would pass over both in silence."""
    seen.add(folder.resolve())
    for path in sorted(folder.iterdir()):
        if not path.is_dir():
            yield path
        elif path.resolve() not in seen:
            yield from files_below(path, seen)


def find_inputs(paths: list[Path]) -> Iterator[Path]:
    """A folder stands for the archives in it and below it, or if it has none, for its indexes."""
    for path in paths:
        below = list(files_below(path, set())) if path.is_dir() else []
        archives = [file for file in below if ARCHIVE_NAME.search(file.name)]
        if 0 < len(archives) < len(below):
            print(f"{path}: left out {len(below) - len(archives)} files not named as archives are", file=sys.stderr)
        for found in archives or [path]:
            if not found.exists():
                raise JobError(f"{found} does not exist")
            yield found


def absolute(text: str | bytes) -> Path:
    return Path(os.fsdecode(text)).absolute()


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("inputs", metavar="ARCHIVE", nargs="*", type=absolute, help="an archive or an index, or a folder of either")
    add("--list", metavar="FILE", type=Path, help="more inputs, one on each line")
    add("--programs", metavar="DIR", type=absolute, required=True, help="where index_warc, convert and sort are")
    add("--shards", metavar="N", type=int, required=True, help="how many shards; too few lines give fewer")
    add("--output", metavar="DIR", type=absolute, required=True, help="a folder that holds no set yet")
    add("--to", metavar="FORMAT", help="the format of the lines [default: cdxj for an archive, an index's own]")
    add("--layout", choices=["cluster", "wacz"], default="cluster", help="[default: cluster, which pywb reads]")
    add("--memory", metavar="SIZE", default="256M", help="for each sort, beside the executor's [default: 256M]")
    add("--post-append", action="store_true", help="put the method and the body of a POST or PUT into its key")
    add("--unique", action="store_true", help="write identical lines once")
    arguments = parser.parse_intermixed_args()
    if not 0 < arguments.shards <= 100_000:
        parser.error("--shards takes 1 to 100000")
    return arguments


def run(arguments: argparse.Namespace) -> bool:
    listed = arguments.list.read_bytes().splitlines() if arguments.list else []
    inputs = list(find_inputs([*arguments.inputs, *(absolute(line) for line in listed if line)]))
    if not inputs:
        raise JobError("no input was named")
    if (arguments.output / "index.idx").exists():
        raise JobError(f"{arguments.output} holds a set already")
    if not shutil.which(arguments.programs / "sort"):
        raise JobError(f"{arguments.programs} has no programs; `cargo build --release --examples` builds them")
    index_flags, sort_flags = ["--post-append"] * arguments.post_append, ["--unique"] * arguments.unique
    programs = Programs(arguments.programs, arguments.to, arguments.memory, arguments.layout, index_flags, sort_flags)
    with SparkContext(conf=SparkConf().setIfMissing("spark.app.name", "cdxkit build_index")) as spark:
        spark.setLogLevel("ERROR")
        return build(spark, inputs, programs, arguments.shards, arguments.output)


def main() -> int:
    try:
        return 0 if run(parse_arguments()) else 1
    except (JobError, OSError) as error:
        cause = str(error)
    except Exception as error:  # noqa: BLE001 (Python would exit with 1, which says that a set was built)
        # A task's own error stands among Java's and Python's stack traces.
        own = re.search(r"JobError: (.*)", str(error))
        cause = own[1] if own else traceback.format_exc()
    print(f"error: {cause}", file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main())
