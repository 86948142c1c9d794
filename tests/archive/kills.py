"""Kills a process that is issuing reports, and checks the archive after each kill.

python -m tests.archive.kills [TIMES]    200 times by default
"""

import itertools
import os
import random
import sqlite3
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from qcreport.records.archive import Query
from qcreport.workflow.auditing import verify_archive
from qcreport.workflow.keys import unlock
from qcreport.workflow.searching import find_reports, stored_report
from qcreport.workflow.study_issuing import issue_study
from qcreport.workflow.workspace import Workspace
from tests.archive.laboratory import PASSPHRASE, set_up, write_study


def start(workspace, study, out, reports, fatal_write=0):
    """A process that prints an empty line when ready, waits for one, then prints each number that it is given."""
    arguments = [
        sys.executable,
        "-m",
        "tests.archive.kills",
        "work",
        workspace.folder,
        study,
        out,
        reports,
        fatal_write,
    ]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen(list(map(str, arguments)), cwd=Path(__file__).parents[2], text=True, **pipes)


def release(*workers):
    for worker in workers:
        assert worker.stdout.readline() == "\n"
    for worker in workers:
        print(file=worker.stdin, flush=True)


def work(folder, study, out, reports, fatal_write):
    """Printing takes most of the time, so a kill by the clock seldom falls between two writes; `fatal_write` does."""
    workspace, writes, connect = Workspace(Path(folder)), itertools.count(1), sqlite3.connect

    def trace(statement):
        if statement.startswith(("INSERT", "COMMIT")) and next(writes) == int(fatal_write):
            os._exit(9)

    def traced(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA cache_size = 10")  # So that unfinished work reaches the disk.
        connection.set_trace_callback(trace)
        return connection

    sqlite3.connect = traced
    key = unlock(workspace, None, PASSPHRASE)
    print(flush=True)
    input()
    for _ in range(int(reports)):
        print(issue_study(Path(study), workspace, key, Path(out)).report.number, flush=True)


def assert_whole(workspace, out, promised):
    """Returns the numbers in the archive."""
    audit = verify_archive(workspace)
    assert audit.intact, audit.faults
    numbers = [report.number for report in reversed(find_reports(workspace, Query()))]
    assert [int(number[5:]) for number in numbers] == list(range(1, len(numbers) + 1))
    assert len(set(promised)) == len(promised) and set(promised) <= set(numbers)
    for copy in out.glob("*.pdf"):
        assert copy.read_bytes() == stored_report(workspace, copy.stem)[1]
    return numbers


def kill(workspace, study, out, chance, by_clock):
    """Returns the numbers that the process had announced."""
    with start(workspace, study, out, 1000, 0 if by_clock else chance.randint(1, 20)) as worker:
        release(worker)
        announced = ""
        if by_clock:
            began, announced = time.monotonic(), worker.stdout.readline()
            time.sleep(chance.uniform(0, min(0.3, time.monotonic() - began)))
            worker.kill()
        announced += worker.stdout.read()
    assert worker.returncode != 0 if by_clock else worker.returncode == 9
    return announced.split()


def main(times=200):
    from qcreport.workflow.checkpoints import sign_checkpoint

    with tempfile.TemporaryDirectory() as name:
        out, chance, promised = Path(name), random.Random(0), []
        workspace, study = set_up(out / "workspace"), write_study(out / "study")
        key = unlock(workspace, None, PASSPHRASE)
        for done in range(1, int(times) + 1):
            promised += kill(workspace, study, out, chance, by_clock=done % 2)
            stored = assert_whole(workspace, out, promised)
            if done % 10 == 0:
                sign_checkpoint(workspace, key)
            print(f"{done} kills: {len(stored)} reports, all whole; {len(promised)} announced, none lost", flush=True)


if __name__ == "__main__":
    work(*sys.argv[2:]) if sys.argv[1:2] == ["work"] else main(*sys.argv[1:])
