"""An edition of a programme as one table, and as a Word report with a page for each species."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from transecta.report.cells import ABSENT, PrintedColumn, estimate_columns
from transecta.report.content import Report
from transecta.report.layout import PrintedTable
from transecta.tables import Table
from transecta.wording import counted

Edition = Mapping[str, Any]
"""An edition as the service describes it."""
_NUMBERS = ("estimate", "se", "cv", "lower", "upper")
_DONE = {"start": "Started", "cancel": "Cancelled", "rerun": "Run again in part", "comment": "Comment"}
_DONE |= {"approve": "Approved", "reject": "Rejected", "publish": "Published", "withdraw": "Withdrawn"}
_DONE |= {"supersede": "Superseded"}


def results_table(edition: Edition) -> Table:
    """One row for each run, unrounded. The estimate of a trend is its last density, and its rate stands beside that."""
    rows = []
    for run in edition["runs"]:
        now, before = _figure(run["estimate"], run["trend"]), _figure(run["previous"], run["previous_trend"])
        rate = (run["trend"] or {}).get("rate") or {}
        rows.append(
            {name: run[name] for name in ("analysis", "value", "sightings")}
            | {name: now.get(name) for name in ("quantity", "of", *_NUMBERS, "unit")}
            | {"trend": (run["trend"] or {}).get("direction"), "rate": rate.get("estimate")}
            | {"rate_lower": rate.get("lower"), "rate_upper": rate.get("upper")}
            | {"previous_estimate": before.get("estimate"), "previous_of": before.get("of")}
            | {"previous_rate": ((run["previous_trend"] or {}).get("rate") or {}).get("estimate")}
            | {"changed": run["changed"], "settings_changed": "; ".join(run["settings_changed"])}
            | {"needs_a_look": "; ".join(run["attention"]), "grave_warnings": _titles(run)}
            | {"shared_detection": run["shared_detection"], "status": run["status"], "job": run["jobID"]}
        )
    return Table(pd.DataFrame(rows).convert_dtypes())


def printed_results(edition: Edition) -> list[PrintedColumn]:
    """The same table for reading: rounded, and with the trend and the change in words."""
    runs, table = edition["runs"], results_table(edition)
    levels = {(run["estimate"] or {}).get("confidence_level") for run in runs} - {None}
    figures = Table(table.data[["quantity", "unit", *_NUMBERS]].astype(dict.fromkeys(_NUMBERS, float)))
    numbers = estimate_columns(figures, levels.pop() if len(levels) == 1 else None)
    of = (_figure(run["estimate"], run["trend"]) for run in runs)
    columns = [
        PrintedColumn("Analysis", [run["analysis"] for run in runs]),
        PrintedColumn("Of", [run["value"] or "" for run in runs]),
        PrintedColumn("Quantity", [", ".join(filter(None, (one.get("quantity"), one.get("of")))) for one in of]),
        *(one for one in numbers if one.heading in ("Estimate", "Unit") or "interval" in one.heading.lower()),
        PrintedColumn("Trend", [_trend(run["trend"]) for run in runs]),
        PrintedColumn("Since the last edition", [since(run) if edition["previous"] else "" for run in runs]),
        PrintedColumn("Needs a look", ["; ".join(filter(None, [*_reasons(run), _titles(run)])) for run in runs]),
    ]
    return [column for column in columns if set(column.cells) - {"", ABSENT}]


def run_lines(edition: Edition) -> Iterator[list[str]]:
    """The same for a narrow window: each run's name, and then what the other columns say of it."""
    for run in edition["runs"]:
        cells = {column.heading: column.cells[0] for column in printed_results({**edition, "runs": [run]})}
        name = ": ".join(cells.pop(heading) for heading in ("Analysis", "Of") if heading in cells)
        judged = [
            f"{one}: {cells.pop(one)}" for one in ("Trend", "Since the last edition", "Needs a look") if one in cells
        ]
        what, figure = (
            cells.pop("Quantity", ""),
            " ".join(cells.pop(one) for one in ("Estimate", "Unit") if one in cells),
        )
        spread = [f"{heading} {cell}" for heading, cell in cells.items()]
        yield [name, *([f"{what.capitalize()}: {', '.join([figure, *spread])}"] if figure else []), *judged]


def since(run: Mapping[str, Any]) -> str:
    """How a run's result differs from the previous edition's, and whether its settings do too."""
    other = _other_settings(run)
    return _difference(run) + (f"; {other}" if other else "")


def _other_settings(run: Mapping[str, Any]) -> str:
    """Rare values choose whom they share a detection function with through `filter` and `target`."""
    names = (
        "the sightings that it uses" if name in ("filter", "target") else name.replace("_", " ")
        for name in run["settings_changed"]
    )
    return f"other settings: {', '.join(dict.fromkeys(names))}" if run["settings_changed"] else ""


def _difference(run: Mapping[str, Any]) -> str:
    if run["changed"] is None:
        return "new" if run["estimate"] else ""
    if not run["changed"]:
        return "unchanged"
    if run["previous_trend"]:
        was = _trend(run["previous_trend"])
        return "changed, with the same trend" if was == _trend(run["trend"]) else f"changed: was {was}"
    return "changed" if run["change"] is None else _percent(run["change"])


def record(edition: Edition) -> Iterator[str]:
    """Who did what with the edition, and when."""
    for event in edition["events"]:
        who = f" by {event['author']}" if event["author"] else ""
        again = [" ".join(filter(None, (one["analysis"], one["value"]))) for one in _replaced(event)]
        what = f" ({', '.join(again)})" if again else ""
        patch = event["details"]["inputs"] if again else None
        how = f", with {json.dumps(patch, ensure_ascii=False)} for this edition only" if patch else ""
        yield f"{event['created'][:10]}: {_DONE[event['kind']]}{what}{who}{how}. {event['text'] or ''}".strip()


def standing(edition: Edition) -> Iterator[str]:
    """What a reader must know before the table: whether the edition stands, and on what."""
    publication = edition["publication"] or {}
    for name in ("withdrawn", "superseded"):
        if ended := publication.get(name):
            yield f"This edition was {name} on {ended['created'][:10]}: {ended['reason']}"
    draft = "was rejected" if edition["rejected"] else "was cancelled" if edition["cancelled"] else "is a draft"
    yield {
        "running": "This edition is still running.",
        "draft": f"This edition {draft}. It has not been approved.",
        "approved": "This edition has been approved, and is not published yet.",
    }.get(edition["status"]) or f"This edition was published on {publication['created'][:10]}."
    version, newest = edition["survey_version"], edition["newest_survey_version"]
    later = f" The survey has been changed since, and its newest version is {newest}." if newest != version else ""
    yield f"It has {counted(len(edition['runs']), 'run')} on version {version} of the survey.{later}"
    if edition["previous_number"]:
        yield f"It is compared with edition {edition['previous_number']}."
    if lacking := sum(run["status"] in ("failed", "dismissed") for run in edition["runs"]):
        yield f"There is no result for {lacking} of them."
    yield from filter(None, [publication.get("description")])
    yield from (f"{name.title()}: {publication[name]}" for name in ("licence", "contact") if publication.get(name))


def title_of(edition: Edition) -> str:
    """Its published title, or its programme's name and its number."""
    return str((edition["publication"] or {}).get("title") or f"{edition['name']}, edition {edition['number']}")


def render_edition(
    edition: Edition, pages: Iterable[tuple[str, Sequence[tuple[Mapping[str, Any], Report | None]]]]
) -> bytes:
    """The content of a .docx file. Each of `pages` has a heading, and its runs with their reports."""
    from transecta.report.word import WordWriter

    out, works = WordWriter(title_of(edition)), set[str]()
    out.text(title_of(edition), "Title")
    for sentence in standing(edition):
        out.text(sentence)
    out.section("The record", list(record(edition)), "Note")
    out.heading("Results", landscape=True)
    note = "The runs that need a look come first. A trend is the change in one unit of time, usually a year."
    for start in range(0, len(edition["runs"]), 200):
        part = {**edition, "runs": edition["runs"][start : start + 200]}
        out.table(PrintedTable.of("", printed_results(part), len(part["runs"]), [note], upright=False))
    out.section("Left out", list(left_out(edition)))
    for heading, runs in pages:
        out.heading(heading, new_page=True)
        for run, report in runs:
            out.subheading(run["analysis"])
            if report is None:
                out.text(f"There is no result. {run['message']}", "Serious Warning")
                continue
            _write_run(out, run, report)
            works.update(report.references)
    out.section("References", sorted(works), "Reference")
    return out.content()


def left_out(edition: Edition) -> Iterator[str]:
    """The values that were not estimated, with their sightings in brackets."""
    found: dict[tuple[str, str], list[str]] = {}
    for one in edition["left_out"]:
        found.setdefault((one["analysis"], one["reason"]), []).append(f"{one['value']} ({one['sightings']})".strip())
    return (f"{analysis}, {reason}: {', '.join(values)}." for (analysis, reason), values in found.items())


def _write_run(out: Any, run: Mapping[str, Any], report: Report) -> None:
    """What fits on a page: the result, its grave warnings in full, the others by title, and one figure."""
    for sentence in report.conclusions[:1]:
        out.text(sentence)
    out.headlines(report)
    if run["shared_detection"]:
        out.text("It has too few sightings for a detection function of its own, and shares one with others.")
    if run["changed"] is not None:
        out.text(f"Since the last edition: {since(run)}.")
    out.warnings([one for one in report.warnings if one.severity == "grave"])
    if others := dict.fromkeys(one.heading for one in report.warnings if one.severity == "caution"):
        out.text(f"{'. '.join(others)}.", "Note")
    for figure in report.figures[:1]:
        out.figure(None, figure, height=70)
    out.text(f"{report.methods} The whole result is that of job {run['jobID']}.", "Note")


def _figure(estimate: Mapping[str, Any] | None, trend: Mapping[str, Any] | None) -> Mapping[str, Any]:
    return (trend and trend["latest"]) or estimate or {}


def _trend(trend: Mapping[str, Any] | None) -> str:
    if not trend or not (rate := trend["rate"]) or rate["estimate"] is None:
        return trend["direction"] if trend else ""
    ends = [_percent(rate[end]) for end in ("lower", "upper") if rate[end] is not None]
    return f"{trend['direction']}, {_percent(rate['estimate'])}" + (f" ({' to '.join(ends)})" if len(ends) == 2 else "")


def _percent(factor: float) -> str:
    change = 100 * (factor - 1)
    return f"{change:+,.{0 if abs(change) >= 10 else 1 if abs(change) >= 0.1 else 3}f}%".replace("-", "−")


def _reasons(run: Mapping[str, Any]) -> list[str]:
    return [reason for reason in run["attention"] if reason not in ("grave warning", "new", "declining")]


def _titles(run: Mapping[str, Any]) -> str:
    return "; ".join(dict.fromkeys(notice["title"] for notice in run["notices"]))


def _replaced(event: Mapping[str, Any]) -> Sequence[Mapping[str, Any]]:
    return event["details"]["runs"] if event["kind"] == "rerun" else ()
