"""The command as a process: its streams, and what it shows when something unforeseen happens."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def started(tmp_path, prelude, *arguments, stdout=subprocess.PIPE, **variables):
    program = f"import sys, warnings\nfrom qcreport import cli\n{prelude}\ncli.main()"
    own = {"TMPDIR": str(tmp_path), "PYTHONWARNINGS": "", "PYTHONUNBUFFERED": "", **variables}
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, env=os.environ | own, stdout=stdout, stderr=subprocess.PIPE)


def test_a_crash_is_no_verdict_and_its_traceback_goes_into_a_file(tmp_path):
    ran = started(tmp_path, "cli.run = lambda arguments: 1 / 0")
    (details,) = tmp_path.glob("qcreport-error-*.txt")
    assert (ran.returncode, b"Traceback" in ran.stderr, details.name in ran.stderr.decode()) == (70, False, True)
    assert "Traceback" in details.read_text("utf-8")


def test_a_warning_of_a_library_is_not_shown(tmp_path):
    ran = started(tmp_path, "cli.run = lambda arguments: warnings.warn('for programmers') or 0")
    assert (ran.returncode, ran.stderr) == (0, b"")


@pytest.mark.parametrize("code_page", ["cp866", "cp1251", "cp1252"])
def test_redirected_output_is_utf_8_whatever_the_code_page(tmp_path, code_page):
    ran = started(tmp_path, "cli.run = lambda arguments: cli.tell('δ, мг/дм³') or 0", PYTHONIOENCODING=code_page)
    assert ran.stdout.decode().strip() == "δ, мг/дм³"


def test_a_command_works_without_a_console(tmp_path):
    study = ROOT / "fixtures/examples/verification/study.en.toml"
    assert started(tmp_path, "sys.stdout = sys.stderr = None", "check", study).returncode == 0


def test_a_reader_that_has_gone_causes_no_traceback(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        ran = started(tmp_path, "", "--version", stdout=pipe)
    assert (ran.returncode, b"Exception ignored" in ran.stderr, b"Traceback" in ran.stderr) == (70, False, False)
