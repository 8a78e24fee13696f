"""What tells the cases of a sweep apart."""

from collections.abc import Sequence
from typing import Any

from chainswarm.catalogue import as_typed, keys_left_open, main_observables
from chainswarm.stored_case import StoredCase


def varying_keys(cases: Sequence[StoredCase]) -> list[str]:
    """Those that differ, unless the program chose them: the rule of the program's own tables."""
    left_open = keys_left_open()

    def value(case: StoredCase, key: str) -> str | None:
        given = case.given or {}
        if key in left_open:
            return str(given.get(key, "auto")) if key in case.config or key in given else None
        applies = key in case.config or key in ("start", "field_table")
        return str(case.config.get(key)) if applies else None

    def differs(key: str, among: Sequence[str]) -> bool:
        """Between cases that agree in those keys."""
        pairs = {(*(value(case, name) for name in among), value(case, key)) for case in cases}
        held = [pair[:-1] for pair in pairs if pair[-1] is not None]
        return len(set(held)) < len(held)

    keys = dict.fromkeys(key for case in cases for key in case.config | (case.given or {}))
    varying = [key for key in keys if differs(key, ())]
    swept = [
        key
        for key in varying
        if any(case.given is None or key in (*case.given, "start") for case in cases)
    ]
    for key in varying:
        if differs(key, swept):
            swept.append(key)
    return [key for key in keys if key in swept]


def label_of(config: dict[str, Any], keys: Sequence[str]) -> str:
    def word(key: str, value: Any) -> str:
        if key in ("shape", "scheme", "kernel", "potential"):
            return str(value)
        key = key.replace("_", " ")
        return f"{key} {value:g}" if isinstance(value, float) else f"{key} {as_typed(value)}"

    text = ", ".join(word(key, config[key]) for key in keys if key in config)
    return (text or str(config["scheme"])).replace("$", r"\$")


def labels_of(cases: Sequence[StoredCase]) -> list[str]:
    keys = varying_keys(cases)
    if "scheme" in keys and "refresh" not in swept_keys(cases):
        keys = [key for key in keys if key != "refresh"]
    return [label_of((case.given or {}) | case.config, keys) for case in cases]


def observables_of(cases: Sequence[StoredCase]) -> list[str]:
    return list(
        dict.fromkeys(
            name
            for case in cases
            for name in main_observables(case.config["shape"], case.observables)
        )
    )


def swept_keys(cases: Sequence[StoredCase]) -> list[str]:
    """The numbers that vary within some scheme; failing that, whatever varies."""
    by_scheme: dict[Any, list[StoredCase]] = {}
    for case in cases:
        by_scheme.setdefault((case.config["scheme"], case.config.get("kernel")), []).append(case)
    within = {key for group in by_scheme.values() for key in varying_keys(group)}
    numbers = [
        key
        for key in varying_keys(cases)
        if key in within
        and all(key in case.config for case in cases if key in (case.given or ()))
        and any(type(case.config.get(key)) in (int, float) for case in cases)
    ]
    return numbers or varying_keys(cases)[:1]
