"""Reads a file as `report` does."""

import pytest

from fes_cycle_analysis.metrics import summarise
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.recording import Choices
from fes_cycle_analysis.timeline import Timeline


@pytest.fixture
def summary_of(tmp_path):
    """Of a path, of text, or of columns by their titles. Notes and warnings are joined."""

    def summarise_file(source, **choices):
        if isinstance(source, dict):
            rows = zip(*source.values(), strict=True)
            lines = (
                ",".join(it if isinstance(it, str) else f"{it:.12g}" for it in row) for row in rows
            )
            source = "\n".join([",".join(source), *lines])
        if isinstance(source, str):
            (tmp_path / "log.csv").write_text(source, "utf-8")
            source = tmp_path / "log.csv"
        summary = summarise(Timeline(read_recording(source, Choices(**choices))))
        summary |= {key: " ".join(summary[key]) for key in ("notes", "warnings")}
        figures = (summary[key] for key in ("duration_s", "revolutions", "cadence_mean_rpm"))
        return summary | {"figures": tuple(figures)}

    return summarise_file
