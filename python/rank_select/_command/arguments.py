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
    "documents": f"{NAME} documents train.corpus -iw --all-of jupiter --none-of saturn",
    "find": f"{NAME} find train.corpus 'shortest day' --limit 3 --json",
    "next": f"{NAME} next train.corpus 'the shortest '",
    "overlap": f"{NAME} overlap train.corpus quiz.jsonl --column question -o report.csv",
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


def _share(text: str) -> float:
    if not 0 <= (share := float(text)) <= 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not from 0 to 1")
    return share


def _add_overlap(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("folder", metavar="FOLDER")
    _add_inputs(command)
    add("-o", "--output", dest="report", metavar="FILE", help="write the report here")
    add("--min-length", type=_positive, default=30, help="the characters in a stretch (30)")
    add("--threshold", type=_share, default=0.5, help="the coverage that counts an item (0.5)")


def _add_inputs(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("paths", nargs="+", metavar="PATH", help="a file, a folder or a glob")
    add(
        "--column",
        action="append",
        metavar="NAME",
        help="the column with the text, such as meta.body; repeat it to join several",
    )
    formats = ["jsonl", "json", "csv", "tsv", "parquet", "arrow", "text"]
    add("--format", choices=formats, help="overrule the files' names and contents")


def _add_building(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("-o", "--output", dest="folder", required=True, help="the corpus's folder")
    add("--keep", action="append", default=[], metavar="NAME", help="a column to keep; repeat it")
    add("--skip-bad-rows", action="store_true", help="list bad rows in the corpus, and go on")
    add("--memory", type=_size, metavar="SIZE", help="the most memory for building one shard")
    add("-q", "--quiet", action="store_true", help="show no progress")


def _add_patterns(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("folder", metavar="FOLDER")
    add("patterns", nargs="*", metavar="PATTERN", help="a string, or with -E a regular expression")
    add("-e", dest="more", action="append", default=[], metavar="PATTERN", help="one more pattern")
    add("-f", "--file", help="a file with a pattern on each line, or - for the standard input")
    add("-i", "--ignore-case", action="store_true", help="match in any letter case")
    add("-w", "--whole-words", action="store_true", help="match only whole words")
    add("-E", "--regex", action="store_true", help="take the patterns as regular expressions")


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
    following = command("next", "print the commonest words that follow a string, with their counts")
    overlap = command(
        "overlap", "report, as CSV, how much of each benchmark item one document holds"
    )
    text = command("text", "print documents")

    for own in (build, add):
        _add_inputs(own)
        _add_building(own)
    build.add_argument(
        "--normalize",
        action="extend",
        type=lambda text: text.split(","),
        metavar="STEPS",
        help="change the text: any of unicode,case,punctuation,spaces",
    )
    build.add_argument(
        "--shard-bytes", type=_size, metavar="SIZE", help="the text in a shard (128M)"
    )
    build.add_argument("--variant", help="how the index stores its bits, such as midpe or entropy")
    build.add_argument("--replace", action="store_true", help="delete the folder's earlier corpus")
    for own in (info, verify, text, following):
        own.add_argument("folder", metavar="FOLDER")
    info.add_argument("--skipped", action="store_true", help="list the skipped rows instead")
    text.add_argument("documents", nargs="+", type=int, metavar="DOCUMENT", help="its number")
    for own in (count, documents, find):
        _add_patterns(own)
    find.add_argument("--limit", type=_limit, default=10, help="hits for a pattern, or all (10)")
    find.add_argument("--context", type=int, default=80, help="bytes on each side of a hit (80)")
    find.add_argument("--seed", type=int, help="give a uniform sample of the hits")
    for own in (documents, find):
        own.add_argument("--edits", type=int, default=0, help="characters that may differ, up to 3")
    for name, meaning in (("all", "must have"), ("any", "must have one of"), ("none", "must lack")):
        documents.add_argument(
            f"--{name}-of",
            action="append",
            default=[],
            metavar="PATTERN",
            help=f"what a document {meaning}; repeat it",
        )
    following.add_argument("pattern", metavar="PATTERN")
    following.add_argument("--characters", action="store_true", help="print characters, not words")
    following.add_argument("--limit", type=_limit, default=10, help="how many, or all (10)")
    _add_overlap(overlap)
    for own in (build, add, count, documents, find, following, overlap):
        _add_workers(own)

    # Options may stand between the patterns, which a parser with commands does not allow.
    words = list(sys.argv[1:] if words is None else words)
    if not words or (own_parser := commands.choices.get(words[0])) is None:
        return parser.parse_args(words)
    parse_own = own_parser.parse_args if "--" in words else own_parser.parse_intermixed_args
    return parse_own(words[1:])
