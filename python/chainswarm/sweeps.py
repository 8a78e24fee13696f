"""How the cases of a sweep become curves, and the curves panels."""

from collections.abc import Sequence
from typing import Any, TypeVar

from chainswarm.catalogue import keys_left_open
from chainswarm.labels import label_of, swept_keys, varying_keys
from chainswarm.stored_case import StoredCase

Case = TypeVar("Case", bound=StoredCase)
MOST_CURVES = 8  # in a panel, and so as many as there are distinct colours


def keys_of(case: StoredCase) -> dict[str, Any]:
    return (case.given or {}) | case.config


def grouped(cases: Sequence[Case], keys: Sequence[str]) -> dict[str, list[Case]]:
    """By a label of those keys. Numbers come in their order, and words as they first appear."""
    ranks: dict[str, int] = {}

    def rank(value: Any) -> tuple[bool, float]:
        is_number = isinstance(value, int | float)
        return not is_number, value if is_number else ranks.setdefault(str(value), len(ranks))

    groups: dict[str, list[Case]] = {}
    for case in sorted(cases, key=lambda case: [rank(keys_of(case).get(key)) for key in keys]):
        groups.setdefault(label_of(keys_of(case), keys), []).append(case)
    return groups


def keys_beside(cases: Sequence[StoredCase], key: str) -> list[str]:
    """Those that tell apart the curves along `key`."""
    # Defaults and tuned steps follow the scheme or the swept key, and must not split a curve.
    following = {"refresh", "arm"} - set(swept_keys(cases))
    following |= {"density"} if key == "number_density" else set()
    following |= {"pressure"} if key.endswith("density") else set()
    following |= (
        {"density"}
        if all("density" not in (case.given or ["density"]) for case in cases)
        else set()
    )
    others = [name for name in varying_keys(cases) if name != key and name not in following]
    # Each point may need its own length, too. That splits a curve only if two points coincide.
    for name in sorted(keys_left_open().intersection(others)):
        fewer = [other for other in others if other != name]
        if len(grouped(cases, [key, *fewer])) == len(grouped(cases, [key, *others])):
            others = fewer
    return others


def colour_and_panel_keys(cases: Sequence[StoredCase], key: str) -> tuple[list[str], list[str]]:
    """With few curves, one panel has them all. Otherwise the colour goes to the scheme, or else to
    the key with most values, and to whatever follows from that."""
    others = keys_beside(cases, key)
    if len(others) < 2 or len(grouped(cases, others)) <= MOST_CURVES:
        return others, []
    first = max(others, key=lambda name: (name == "scheme", len(grouped(cases, [name]))))
    count = len(grouped(cases, [first]))
    colours = [name for name in others if len(grouped(cases, [first, name])) == count]
    return colours, [name for name in others if name not in colours]
