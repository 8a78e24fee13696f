"""Writes keys.md and the package's keys.py from the program's table of keys, and python-api.md from
the docstrings."""

import inspect
import json
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import chainswarm
from chainswarm import draw
from chainswarm.catalogue import catalogue
from chainswarm.stored_case import StoredCase

NOTE = "<!-- Made by scripts/docs. Edit the source, and not this page. -->"
FIGURES = "autocorrelation tau_against equation_of_state pair_correlation profile approach "
FIGURES += "snapshot local_order order_correlation exponent optimum histogram susceptibility binder"
FIGURES += " annealing binodal"


def values_of(key: dict[str, Any]) -> str:
    if key["name"] == "target":
        return "`tau_int`, or [an observable](measuring.md#observables)"
    values = [f"`{word}`" for word in key["words"]]
    if key["least"] is not None:
        form = ",.0f" if key["type"] == "integer" else "g"
        most = "2⁶⁴ − 1" if key["most"] >= 2**64 else format(key["most"], form)
        values.insert(0, f"{key['least']:{form}} to {most}")
    return ", ".join(values) or key["type"]


def keys_page() -> Iterator[str]:
    yield f"# Keys\n\n{NOTE}\n"
    yield "Each is a key of [a configuration](configuration.md), a flag, and a keyword in Python."
    yield "Lengths are in radii, and energies in kT. [The glossary](glossary.md) has the terms."
    group = None
    for key in catalogue()["keys"]:
        if group != key["group"]:
            group = key["group"]
            yield f"\n## {group}\n\n| key | is | values | default | only for |"
            yield "| --- | --- | --- | --- | --- |"
        cells = key["help"], values_of(key), key["default_text"], key["applies_to"]
        yield f"| `{key['name']}` | {' | '.join(cells)} |"


def type_of(key: dict[str, Any]) -> str:
    if key["name"] in ("start", "table", "field_table"):
        return "Any"
    one = {"integer": "int", "number": "float", "boolean": "bool", "list": "ArrayLike"}
    kinds = [one.get(key["type"], "str")]
    if key["type"] == "word":
        kinds = ["int"] * any(word.isdigit() for word in key["words"])
    if key["words"] and key["type"] != "boolean":
        kinds.append(f"Literal[{', '.join(map(json.dumps, key['words']))}]")
    if key["name"] == "scheme":  # a user's own flow has a name of its own
        kinds.append("str")
    if not key["sweepable"]:
        return " | ".join([*kinds, *["Iterable[int]"] * (key["name"] == "gpus"), "None"])
    return f"Swept[{' | '.join(kinds)}]"


def keys_module() -> Iterator[str]:
    yield '"""The keys as a type, for editors and mypy. Made by scripts/docs."""\n'
    yield "# fmt: off\n# ruff: noqa: E501\nfrom collections.abc import Iterable"
    yield "from typing import Any, Literal, TypeAlias, TypedDict, TypeVar\n"
    yield "from numpy.typing import ArrayLike\n"
    yield 'T = TypeVar("T")\nSwept: TypeAlias = T | Iterable[T] | None\n\n'
    yield 'class Keys(TypedDict, total=False):\n    """The keys, with their defaults:\n'
    for key in catalogue()["keys"]:
        words = f"{'; ' * bool(key['words'])}{', '.join(key['words'])}"
        yield f"    {key['name']}: {key['help']}{words} ({key['default_text']})"
    yield '    """\n'
    for key in catalogue()["keys"]:
        yield f"    {key['name']}: {type_of(key)}"


def entry(name: str, thing: Any, level: int) -> str:
    call = ""
    if inspect.isfunction(thing):
        given = inspect.signature(thing).parameters.values()
        plain = [part.replace(annotation=part.empty) for part in given if part.name != "self"]
        call = str(inspect.Signature(plain))
    # The help of `run` ends with all the keys, which have their own page.
    text = (inspect.getdoc(thing) or "").split("The keys, with their defaults:")[0]
    return "\n\n".join([f"\n{'#' * level} `{name}{call}`", text]).rstrip()


def python_page() -> Iterator[str]:
    yield f"# Python reference\n\n{NOTE}\n"
    yield "These are in the package `chainswarm`. [Its guide](python.md) has examples."
    for name in sorted(
        set(chainswarm.__all__) - {"Keys"}, key=lambda name: (name[0].isupper(), name)
    ):
        thing = getattr(chainswarm, name)
        yield entry(name, thing, 2)
        owners = reversed(thing.__mro__) if inspect.isclass(thing) else ()
        ours = [owner for owner in owners if owner is thing or owner is StoredCase]
        for member, value in (item for owner in ours for item in vars(owner).items()):
            is_call = inspect.isfunction(value) or isinstance(value, property | cached_property)
            if is_call and value.__doc__ and not member.startswith("_"):
                yield entry(f"{name}.{member}", value, 3)
    yield entry("draw", draw, 2)
    for name in FIGURES.split():
        yield entry(f"draw.{name}", getattr(draw, name), 3)


def pages() -> dict[str, str]:
    made = {"keys.md": keys_page(), "python-api.md": python_page()}
    made["../python/chainswarm/keys.py"] = keys_module()
    return {name: "\n".join(lines) + "\n" for name, lines in made.items()}


if __name__ == "__main__":
    for name, text in pages().items():
        (Path(__file__).parent / name).write_text(text)
