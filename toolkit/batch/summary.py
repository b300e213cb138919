"""Writes runs.csv, and the summary in Markdown, LaTeX and HTML. Names stay text in each."""

import csv
import html
import io
import re
from collections.abc import Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

from vrpb.batch.analysis import RUN_COLUMNS, Study
from vrpb.batch.store import SUMMARY_FILES
from vrpb.batch.tables import NOTES, Table, instance_table, method_table, verified_proofs
from vrpb.instances.files.saving import write_atomically
from vrpb.text import inert

TITLE = "Benchmark summary"
FORMULA_STARTS = ("=", "+", "-", "@")
LATEX_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
)


class Summary(NamedTuple):
    lead: str
    alerts: dict[str, list[str]]  # by heading
    tables: tuple[Table, ...]


def write_summaries(folder: Path, study: Study, settings: Mapping[str, Any], pending: int) -> None:
    summary = _summarise(study, settings, pending)
    texts = (_csv(study.runs), _markdown(summary), _latex(summary), _html(summary))
    for name, text in zip(SUMMARY_FILES, texts, strict=True):
        write_atomically(folder / name, text.encode())


def _summarise(study: Study, settings: Mapping[str, Any], pending: int) -> Summary:
    used = ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in settings.items())
    lead = f"Runs: {len(study.runs)}, each on one core, with vrpb {used}."
    if pending:
        lead += f" Incomplete: {pending} more to make."
    if proofs := verified_proofs(study.runs):
        lead += f" {proofs}"
    if not study.contradictions:
        lead += " No run contradicts another or a reference."
    alerts = {
        "Contradictions": [inert(text) for text in study.contradictions],
        "Failed runs": _failures(study.runs),
    }
    tables = (method_table(study.methods), instance_table(study.instances))
    return Summary(inert(lead), {key: items for key, items in alerts.items() if items}, tables)


def _failures(runs: Sequence[Mapping[str, Any]]) -> list[str]:
    """A line for each error on each instance, naming the runs that met it."""
    met: dict[tuple[str, str], list[str]] = {}
    for run in runs:
        if run["status"] == "failed":
            label = f"{run['method']} seed {run['seed']}"
            met.setdefault((run["instance"], run["error"]), []).append(label)
    return [inert(f"{name} ({', '.join(who)}): {error}") for (name, error), who in met.items()]


def _csv(runs: Sequence[Mapping[str, Any]]) -> str:
    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        text = inert(value)
        return f"'{text}" if text.startswith(FORMULA_STARTS) else text

    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(RUN_COLUMNS)
    writer.writerows([cell(run[column]) for column in RUN_COLUMNS] for run in runs)
    return buffer.getvalue()


def _markdown(summary: Summary) -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_\[\]|~$])", r"\\\1", html.escape(text, quote=False))

    def line(cells: Sequence[str]) -> str:
        return f"| {' | '.join(map(escape, cells))} |"

    lines = [f"# {TITLE}", "", escape(summary.lead), ""]
    for heading, items in summary.alerts.items():
        lines += [f"## {heading}", "", *(f"- {escape(item)}" for item in items), ""]
    for table in summary.tables:
        rule = [":--" if side == "l" else "--:" for side in _alignment(table)]
        lines += [f"## {table.title}", "", line(table.header), line(rule)]
        lines += [*map(line, table.rows), ""]
    return "\n".join([*lines, *NOTES, ""])


def _latex(summary: Summary) -> str:
    def line(cells: Sequence[str]) -> str:
        return " & ".join(cell.translate(LATEX_ESCAPES) for cell in cells) + r" \\"

    def heading(text: str) -> str:
        stacked = text.replace(" to ", r"\\to ").replace(" with ", r"\\with ")
        return text if stacked == text else rf"\shortstack[r]{{{stacked}}}"

    lines = [
        r"% Needs \usepackage{booktabs,longtable}.",
        *(f"% {n}" for n in (summary.lead, *NOTES)),
    ]
    for title, items in summary.alerts.items():
        lines += [f"% {title}: {item}" for item in items]
    for table in summary.tables:
        lines += [
            r"\begingroup\scriptsize\setlength{\tabcolsep}{3pt}",
            rf"\begin{{longtable}}{{{_alignment(table)}}}",
            r"\toprule",
            " & ".join(map(heading, table.header)) + r" \\",
            r"\midrule\endhead",
            *map(line, table.rows),
            r"\bottomrule",
            r"\end{longtable}",
            r"\endgroup",
            "",
        ]
    return "\n".join(lines)


def _html(summary: Summary) -> str:
    style = resources.files("vrpb.batch").joinpath("summary.css").read_text(encoding="utf-8")
    parts = [
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{TITLE}</title>\n<style>\n{style}</style>",
        f"<h1>{TITLE}</h1>\n<p>{html.escape(summary.lead)}</p>",
    ]
    for heading, items in summary.alerts.items():
        listed = "".join(f"<li>{html.escape(item)}</li>" for item in items)
        parts.append(f'<section class="alert"><h2>{heading}</h2><ul>{listed}</ul></section>')
    parts += map(_html_table, summary.tables)
    return "\n".join([*parts, f"<footer>{'<br>'.join(NOTES)}</footer>", "</html>", ""])


def _html_table(table: Table) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        marked = "".join(
            f'<{tag} class="{side}">{html.escape(cell)}</{tag}>'
            for cell, side in zip(cells, _alignment(table), strict=True)
        )
        return f'<tr class="{"first" if cells[0] else "more"}">{marked}</tr>'

    body = "\n".join(row(cells, "td") for cells in table.rows)
    head = row(table.header, "th")
    return f"<h2>{table.title}</h2>\n<table><thead>{head}</thead><tbody>\n{body}\n</tbody></table>"


def _alignment(table: Table) -> str:
    return "".join("l" if i in table.text_columns else "r" for i in range(len(table.header)))
