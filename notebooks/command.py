"""Runs the skewline command for the notebooks, in a folder that holds the bundled samples."""

import io
import shlex
import subprocess
import sys
import tempfile

import matplotlib.pyplot as plt
import pandas as pd

_folder = tempfile.TemporaryDirectory()


def run(arguments: str) -> str:
    """Return what a command prints as CSV, and show its notes. Give your own files by absolute path."""
    command = ["skewline", *shlex.split(arguments), "--format", "csv"]
    done = subprocess.run(command, cwd=_folder.name, capture_output=True, encoding="utf-8")
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    sys.stdout.write(done.stderr)
    return done.stdout


def table(arguments: str) -> pd.DataFrame:
    """Return a command's main table."""
    return pd.read_csv(io.StringIO(run(arguments)))


run("samples samples")
plt.rcParams.update({
    "axes.prop_cycle": plt.cycler(color=["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.constrained_layout.use": True,
    "figure.dpi": 80,
    "legend.frameon": False,
})
