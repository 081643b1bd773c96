"""`ionshepherd validate`."""

from collections import Counter
from typing import Annotated

import typer

from simulator.cli.terminal import compile_note, print_table
from simulator.validation.check import TOPICS, Check


def validate(
    topics: Annotated[
        list[str] | None, typer.Argument(metavar="[TOPIC]...", help=f"By default all: {', '.join(TOPICS)}.")
    ] = None,
) -> None:
    """Recompute the outside references and the published figures."""
    from simulator.validation import suite

    verdicts: Counter[str] = Counter()
    with compile_note():
        for topic in suite.known_topics(tuple(topics or ())):
            print(TOPICS[topic], flush=True)
            checks = list(suite.validate(topic))
            _print_checks(checks)
            verdicts.update(check.verdict for check in checks)
    passed, known, failed = (verdicts[name] for name in ("pass", "known difference", "FAIL"))
    print(f"Checks: {passed} agree, {known} differ from print for a known reason, {failed} fail.")
    raise typer.Exit(1 if failed else 0)


def _print_checks(checks: list[Check]) -> None:
    reasons = list(dict.fromkeys(c.known_difference for c in checks if c.verdict == "known difference"))
    rows = []
    for check in checks:
        is_known = check.verdict == "known difference"
        note = f" ({reasons.index(check.known_difference) + 1})" if is_known else ""
        figures = map(float, (check.reference, check.ours, check.tolerance))
        rows.append([check.name, *figures, check.unit, check.verdict + note])
    print_table(["check", "reference", "ours", "tolerance", "unit", "verdict"], rows)
    for number, reason in enumerate(reasons, 1):
        print(f"({number}) {reason}")
    print()
