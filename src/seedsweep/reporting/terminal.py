"""The tables that `seedsweep analyze` prints."""

from .sections.common import Section
from .sections.rank_tests import KruskalSection
from .wording import number, p_value


def printed_tables(reported: list[Section], stored: list[Section]) -> list[str]:
    """The table that a sample's verdicts come from, and the rank tests of factors that have levels.

    Runs that are no sample get every rank test that is stored.
    """
    measures = [each for each in reported if each.printed_title and not isinstance(each, KruskalSection)]
    if not measures:
        return [_as_text(each) for each in stored if isinstance(each, KruskalSection)]
    rank_tests = [each.of_factors_with_levels() for each in reported if isinstance(each, KruskalSection)]
    return [_as_text(measures[0]), *(_as_text(each) for each in rank_tests if len(each.table))]


def _as_text(section: Section) -> str:
    table, numbers = section.table, section.printed_numbers().astype(float)
    texts = {name: [_styled(name, value) for value in numbers[name]] for name in numbers}
    shown = table.filter(["scenario", "output", "factor"]).assign(**texts, verdict=table["verdict"])
    return f"{section.printed_title}\n{shown.to_string(index=False)}"


def _styled(column: str, value: float) -> str:
    if column.startswith("p_"):
        return p_value(value)
    return number(value, 6) if column == "statistic" else number(value)
