"""The command's arguments and its help."""

import argparse
import re
import sys
from collections.abc import Sequence

from .. import __version__

NAME = "rank-select-corpus"

EXAMPLES = {
    "build": f"{NAME} build downloads/ -o train.corpus --keep url",
    "add": f"{NAME} add 'new/*.jsonl.gz' -o train.corpus",
    "info": f"{NAME} info train.corpus",
    "verify": f"{NAME} verify train.corpus",
    "count": f"{NAME} count train.corpus Jupiter Saturn",
    "documents": f"{NAME} documents train.corpus 'shortest day'",
    "find": f"{NAME} find train.corpus 'shortest day' --limit 3 --json",
    "text": f"{NAME} text train.corpus 0 17",
}

STATUS = "The exit status is 0 for success, 1 if a search finds nothing, and 2 for an error."


def _size(text: str) -> int:
    found = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([KMGT])(i?B)?|B?)", text, re.IGNORECASE)
    if not found:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 500M or 8G")
    unit = 1000 if (found[3] or "").upper() == "B" else 1024
    return int(float(found[1]) * unit ** " KMGT".index((found[2] or " ").upper()))


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def _limit(text: str) -> int | None:
    return None if text == "all" else _positive(text)


def _add_inputs(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("paths", nargs="+", metavar="PATH", help="a file, a folder or a glob")
    add("-o", "--output", dest="folder", required=True, help="the corpus's folder")
    add(
        "--column",
        action="append",
        metavar="NAME",
        help="the column with the text, such as meta.body; repeat it to join several",
    )
    formats = ["jsonl", "json", "csv", "tsv", "parquet", "arrow", "text"]
    add("--format", choices=formats, help="overrule the files' names and contents")
    add("--keep", action="append", default=[], metavar="NAME", help="a column to keep; repeat it")
    add("--skip-bad-rows", action="store_true", help="list bad rows in the corpus, and go on")
    add("--memory", type=_size, metavar="SIZE", help="the most memory for building one shard")
    add("-q", "--quiet", action="store_true", help="show no progress")


def _add_patterns(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("folder", metavar="FOLDER")
    add("patterns", nargs="*", metavar="PATTERN", help="an exact string")
    add("-e", dest="more", action="append", default=[], metavar="PATTERN", help="one more pattern")
    add("-f", "--file", help="a file with a pattern on each line, or - for the standard input")


def _add_workers(command: argparse.ArgumentParser) -> None:
    add = command.add_mutually_exclusive_group().add_argument
    add("-j", "--jobs", type=_positive, metavar="N", help="work on N shards at once")
    add("--scheduler", metavar="ADDRESS", help="work on the Dask cluster with this scheduler")


def parse(words: Sequence[str] | None) -> argparse.Namespace:
    raw = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        NAME,
        description="Indexes documents, and searches them while they stay compressed.",
        epilog="\n  ".join(["examples:", *EXAMPLES.values()]) + f"\n\n{STATUS}",
        formatter_class=raw,
    )
    parser.add_argument("--version", action="version", version=f"{NAME} {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        epilog = f"example:\n  {EXAMPLES[name]}\n\n{STATUS}"
        own = commands.add_parser(
            name, help=summary, description=summary, epilog=epilog, formatter_class=raw
        )
        own.add_argument("--json", action="store_true", help="print JSON Lines")
        own.set_defaults(command=name, jobs=None, scheduler=None)
        return own

    build = command("build", "index files into a new corpus")
    add = command("add", "append files to a corpus, with the settings that it was built with")
    info = command("info", "describe a corpus")
    verify = command("verify", "read every byte of a corpus, and check it")
    count = command("count", "print how often each pattern occurs")
    documents = command("documents", "print each document that has a pattern: number, file, row")
    find = command("find", "print occurrences: document, offset, file, row, snippet")
    text = command("text", "print documents")

    for own in (build, add):
        _add_inputs(own)
    build.add_argument(
        "--shard-bytes", type=_size, metavar="SIZE", help="the text in a shard (128M)"
    )
    build.add_argument("--variant", help="how the index stores its bits, such as midpe or entropy")
    build.add_argument("--replace", action="store_true", help="delete the folder's earlier corpus")
    for own in (info, verify, text):
        own.add_argument("folder", metavar="FOLDER")
    info.add_argument("--skipped", action="store_true", help="list the skipped rows instead")
    text.add_argument("documents", nargs="+", type=int, metavar="DOCUMENT", help="its number")
    for own in (count, documents, find):
        _add_patterns(own)
    find.add_argument("--limit", type=_limit, default=10, help="hits for a pattern, or all (10)")
    find.add_argument("--context", type=int, default=80, help="bytes on each side of a hit (80)")
    for own in (build, add, count, documents, find):
        _add_workers(own)

    # Options may stand between the patterns, which a parser with commands does not allow.
    words = list(sys.argv[1:] if words is None else words)
    if not words or (own_parser := commands.choices.get(words[0])) is None:
        return parser.parse_args(words)
    parse_own = own_parser.parse_args if "--" in words else own_parser.parse_intermixed_args
    return parse_own(words[1:])
