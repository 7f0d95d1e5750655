import signal
import subprocess
import sys

import pytest


@pytest.fixture
def command(tmp_path):
    """Runs the package's own `reedbed` command in a scratch folder."""

    def run(*words, status=0):
        line = [sys.executable, "-m", "reedbed", *map(str, words)]
        ended = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert ended.returncode == status, ended.stderr
        return ended.stdout if status == 0 else ended.stderr

    return run


@pytest.fixture
def faulty_rtl(command, tmp_path):
    """An export in which the averagers round down."""
    command("export", "faulty")
    path = tmp_path / "faulty/rtl/ipa/reedbed_ipa_average.sv"
    path.write_text(path.read_text().replace("sum[1] | sum[0]", "sum[1]"))
    return tmp_path / "faulty"


@pytest.fixture
def ctrl_c():
    """Makes SIGINT raise KeyboardInterrupt. A shell's background job starts with it ignored."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)
