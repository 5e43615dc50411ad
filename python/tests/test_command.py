"""The command `rank-select-corpus`."""

import csv
import json
import os
import re
import shlex
import subprocess
import sys

import pytest
from distributed import LocalCluster

ROWS = [
    {"text": "Jupiter has the shortest day", "url": "a"},
    {"text": None, "url": "b"},
    {"text": "Saturn\t\x1b[2J\nand Jupiter", "url": float("nan")},
]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.jsonl").write_text("\n".join(map(json.dumps, ROWS)))


def run(words, status=0, **options):
    command = [sys.executable, "-m", "rank_select", *shlex.split(words)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    done = subprocess.run(command, **options)
    assert done.returncode == status, done.stderr
    return done


def test_a_whole_task(tmp_path):
    path = tmp_path / "a.jsonl"
    assert re.search("row 2: .*null; --skip-bad-rows", run("build a.jsonl -o c", 2).stderr)
    built = run("build a.jsonl -o c --keep url --skip-bad-rows --memory 1G --shard-bytes 30")
    assert not built.stdout and "shard 2" in built.stderr and "1 bad rows" in built.stderr
    assert run("count c Jupiter").stdout == "2\n"
    assert run("count c -f - Pluto", input="Saturn\r\n").stdout == "Pluto\t0\nSaturn\t1\n"
    assert run("count c -- -x", 1).stdout == "0\n" and run("find c Pluto", 1).stdout == ""
    assert run("documents c -j 2 Saturn").stdout == f"1\t{path}\t2\n"
    assert run("find c and --context 2").stdout == f"1\t12\t{path}\t2\tJ\\nand J\n"
    assert json.loads(run("find c Saturn --json --context 0").stdout) == {
        "pattern": "Saturn",
        **{"document": 1, "offset": 0, "snippet": "Saturn", "start": 0, "end": 6},
        **{"path": str(path), "row": 2, "fields": {"url": None}},
    }
    assert run("text c -1 0").stdout == f"{ROWS[2]['text']}\n{ROWS[0]['text']}\n"
    assert json.loads(run("add a.jsonl -o c --skip-bad-rows --json -j 2").stdout)["first"] == 2
    assert json.loads(run("info c --json").stdout)["documents"] == 4
    assert run("info c --skipped").stdout.count("is null") == 2
    assert run("verify c").stdout == "ok\n"


def test_looser_searches(tmp_path):
    run("build a.jsonl -o c --skip-bad-rows")
    assert run("count c -iwE 'JUP.*?R|day'").stdout == "3\n"
    assert run("documents c -i --all-of JUPITER --none-of day").stdout.startswith("1\t")
    assert run("find c Saturm --edits 1 --seed 1 --context 0").stdout.endswith("\tSaturn\n")
    assert run("next c 'Jupiter '").stdout == "has\t1\n"
    assert "look-around" in run("count c -E '(?=a)b'", 2).stderr


def test_a_contamination_report(tmp_path):
    (tmp_path / "quiz.csv").write_text("question\n- JUPITER has the shortest DAY!\nWho knows?\n")
    (tmp_path / "b.txt").write_text("Quiz: - Jupiter has the shortest day")
    run("build b.txt -o c --normalize case,punctuation")
    assert "1 of 2 items" in run("overlap c quiz.csv --column question -o report.csv").stderr
    with open("report.csv", newline="") as file:
        first, second = csv.DictReader(file)
    assert (first["coverage"], first["path"], second["document"]) == (
        "1.0",
        str(tmp_path / "b.txt"),
        "",
    )
    assert first["snippet"] == "'- JUPITER has the shortest DAY!"
    line = run("overlap c quiz.csv --column question --json").stdout.splitlines()[0]
    assert json.loads(line)["spans"] == [[0, 31]]
    assert "no column 'text'" in run("overlap c quiz.csv", 2).stderr
    assert "would replace" in run("overlap c quiz.csv -o quiz.csv", 2).stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("count nowhere a", "there is no corpus"),
        ("build missing -o c", "missing: No such file"),
        ("build a.jsonl -o c --memory lots", "not a size"),
        ("build a.jsonl -o .", "choose an empty folder"),
        ("", "COMMAND"),
    ],
)
def test_errors(words, cause):
    message = run(words, 2).stderr
    assert cause in message and "Traceback" not in message


def test_help_has_examples():
    assert run("--help").stdout.count("  rank-select-corpus ") >= 8
    assert "rank-select-corpus find train.corpus" in run("find --help").stdout


@pytest.mark.skipif(os.name != "posix", reason="it needs a terminal")
def test_a_terminal_gets_no_control_characters():
    run("build a.jsonl -o c --skip-bad-rows")
    ours, theirs = os.openpty()
    for words in ("text c 1", "find c Saturn"):
        run(words, stdout=theirs)
        shown = os.read(ours, 1000)
        assert b"\x1b" not in shown and rb"\x1b[2J" in shown


def test_a_dask_scheduler():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(processes=False, **local) as cluster:
        scheduler = f"--scheduler {cluster.scheduler_address}"
        run(f"build a.jsonl -o c --skip-bad-rows {scheduler}")
        assert run(f"count c Jupiter {scheduler}").stdout == "2\n"
        assert cluster.scheduler.n_tasks >= 3
