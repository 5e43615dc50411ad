"""What each command does. Each returns whether it has found anything."""

import contextlib
import dataclasses
import importlib
import logging
import multiprocessing
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from .. import Corpus, _manifest
from .._inputs.decoding import encoding_of
from . import overlap
from .arguments import NAME
from .output import Output, tell


def _end_on_interrupt() -> None:
    """A worker would catch Ctrl-C, and take its next task."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextlib.contextmanager
def _executor(options: Namespace) -> Iterator[Executor | None]:
    if options.scheduler is not None:
        try:
            distributed = importlib.import_module("distributed")
        except ImportError:
            raise ImportError("--scheduler needs Dask; run `pip install distributed`") from None
        with distributed.Client(options.scheduler) as client:
            yield client.get_executor()
    elif options.jobs is None:
        yield None
    elif options.command in ("build", "add") and options.jobs > 1:
        # Reading rows holds the GIL.
        context = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(options.jobs, context, _end_on_interrupt) as pool:
            try:
                yield pool
            except BaseException:
                for worker in multiprocessing.active_children():
                    worker.terminate()
                raise
    else:
        with ThreadPoolExecutor(options.jobs) as threads:
            yield threads


def _input_options(options: Namespace) -> dict[str, Any]:
    # A terminal gets a bar, and a log a line for each shard.
    if not options.quiet and not sys.stderr.isatty():
        handler = logging.StreamHandler()
        handler.setFormatter(logging.Formatter(f"{NAME}: %(message)s"))
        logging.getLogger("rank_select").addHandler(handler)
        logging.getLogger("rank_select").setLevel(logging.INFO)
    names = ("column", "format", "keep", "skip_bad_rows", "memory", "shard_bytes", "variant")
    given = {name: getattr(options, name, None) for name in (*names, "replace", "normalize")}
    return {name: value for name, value in given.items() if value is not None} | {
        "progress": not options.quiet
    }


def _report(corpus: Corpus, numbers: range, options: Namespace, output: Output) -> bool:
    if output.is_json:
        added = {"first": numbers.start, "added": len(numbers), "documents": len(corpus)}
        output.row({"folder": str(corpus.folder), **added})
    elif not options.quiet:
        tell(f"indexed {len(numbers)} documents; the corpus has {len(corpus)}")
    return True


def _info(corpus: Corpus, options: Namespace, output: Output) -> bool:
    if options.skipped:
        for row in corpus.skipped:
            output.row(dataclasses.asdict(row), row.path, row.row, row.reason)
        return True
    manifest = _manifest.read(corpus.folder)
    fields = {
        "version": manifest.fields["version"],
        "documents": manifest.documents,
        "text_bytes": sum(shard.text_bytes for shard in manifest.shards),
        "index_bytes": corpus.nbytes,
        "shards": len(manifest.shards),
        "skipped": len(corpus.skipped),
        **manifest.fields.get("settings", {}),
    }
    if output.is_json:
        output.row(fields)
    else:
        for name, value in fields.items():
            output.row({}, name, ", ".join(value) or None if isinstance(value, list) else value)
    return True


def _verify(corpus: Corpus, _: Namespace, output: Output) -> bool:
    corpus.verify()
    output.row({"folder": str(corpus.folder), "ok": True}, "ok")
    return True


def _matching(options: Namespace) -> dict[str, Any]:
    names = ("ignore_case", "whole_words", "regex", "edits")
    return {name: getattr(options, name) for name in names if name in options}


def _conditions(options: Namespace) -> dict[str, Any]:
    names = ("all_of", "any_of", "none_of")
    return {name: given for name in names if (given := getattr(options, name, None))}


def _patterns(options: Namespace) -> list[str]:
    patterns = [*options.patterns, *options.more]
    if options.file is not None:
        data = sys.stdin.buffer.read() if options.file == "-" else Path(options.file).read_bytes()
        encoding, mark = encoding_of(data[:4096])
        try:
            lines = data[mark:].decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
        except UnicodeDecodeError as error:
            raise ValueError(f"{options.file}: it is not {encoding}: {error.reason}") from None
        patterns += filter(None, lines.split("\n"))
    elif not patterns and not _conditions(options):
        raise ValueError("give a PATTERN, or a --file of them")
    for pattern in patterns:
        try:
            pattern.encode()
        except UnicodeEncodeError:
            raise ValueError(f"the pattern {os.fsencode(pattern)!r} is not UTF-8") from None
    return patterns


def _count(corpus: Corpus, options: Namespace, output: Output) -> bool:
    patterns = _patterns(options)
    counts, is_alone = (
        corpus.count(patterns, **_matching(options)).tolist(),
        len(patterns) == 1 and not options.file,
    )
    for pattern, count in zip(patterns, counts, strict=True):
        output.row({"pattern": pattern, "count": count}, *[pattern] * (not is_alone), count)
    return any(counts)


def _hits(
    corpus: Corpus, pattern: str, options: Namespace
) -> list[tuple[dict[str, Any], list[object]]]:
    hits = corpus.find(
        pattern, options.limit, options.context, seed=options.seed, **_matching(options)
    )
    if len(hits) == options.limit:
        tell(f"showing {len(hits)} hits; --limit all shows any others")
    places = [{"start": hit.start, "end": hit.end} if options.json else {} for hit in hits]
    return [(hit._asdict() | place, list(hit)) for hit, place in zip(hits, places, strict=True)]


def _search(corpus: Corpus, options: Namespace, output: Output) -> bool:
    """`documents` and `find`. With several patterns, each line starts with its own."""
    patterns, is_found = _patterns(options), False
    asked: Sequence[str | None] = patterns if patterns or options.file else [None]
    for pattern in asked:
        if options.command == "find" and pattern is not None:
            found = _hits(corpus, pattern, options)
        else:
            numbers = corpus.documents(pattern, **_conditions(options), **_matching(options))
            found = [({"document": number}, [number]) for number in numbers.tolist()]
        first = [pattern] * (len(patterns) > 1 or options.file is not None)
        for own, cells in found:
            source = corpus.source(own["document"])
            fields = {"pattern": pattern, **own, **dataclasses.asdict(source)}
            output.row(fields, *first, *cells[:2], source.path, source.row, *cells[2:])
        is_found |= bool(found)
    return is_found


def _next(corpus: Corpus, options: Namespace, output: Output) -> bool:
    ask = corpus.next_characters if options.characters else corpus.next_words
    found = ask(options.pattern, options.limit)
    for text, count in found:
        output.row({"text": text, "count": count}, text, count)
    return bool(found)


def _text(corpus: Corpus, options: Namespace, output: Output) -> bool:
    for document, text in zip(options.documents, corpus.texts(options.documents), strict=True):
        if output.is_json:
            source = dataclasses.asdict(corpus.source(document))
            output.row({"document": document % len(corpus), **source, "text": text})
        else:
            output.write(text if text.endswith("\n") else text + "\n")
    return True


_QUERIES = {
    "info": _info,
    "verify": _verify,
    "count": _count,
    "documents": _search,
    "find": _search,
    "next": _next,
    "overlap": overlap.run,
    "text": _text,
}


def run(options: Namespace, output: Output) -> bool:
    with _executor(options) as executor:
        if options.command == "build":
            given = _input_options(options)
            corpus = Corpus.from_files(options.paths, options.folder, executor=executor, **given)
            return _report(corpus, range(len(corpus)), options, output)
        corpus = Corpus(options.folder, executor)
        if options.command == "add":
            numbers = corpus.add_files(options.paths, **_input_options(options))
            return _report(corpus, numbers, options, output)
        return _QUERIES[options.command](corpus, options, output)
