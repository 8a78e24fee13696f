"""The rules of docs/architecture.md, read from the source."""

import re

# Each folder, and those that it may include.
MAY_USE = {
    "src": "",
    "src/reference": "src",
    "kernels": "src src/reference",
    "host/base": "",
    "host/stats": "host/base src",
    "host/model": "host/base kernels src src/reference",
    "host/store": "host/base host/model",
    "host/config": "host/base host/stats host/model host/store src src/reference",
    "host/results": "host/base host/model host/stats host/store src/reference",
    "host/run": "host/base host/model host/config host/stats host/store host/results kernels src",
    "host/validate": "host/base host/model host/stats host/results host/run src src/reference",
}
MAY_USE["host/cli"] = " ".join(MAY_USE)


def sources(root, *folders):
    for folder in folders:
        for path in (root / folder).rglob("*"):
            if path.suffix in (".hpp", ".cpp", ".cu", ".cuh"):
                yield path.relative_to(root).as_posix(), path.read_text()


def layer_of(name):
    return max((layer for layer in MAY_USE if name.startswith(layer + "/")), key=len)


def includes(text):
    return re.findall(r'#include "(.+)"', text)


def reached_from(root, folder):
    found, waiting = set(), [name for name, _ in sources(root, folder)]
    while waiting:
        fresh = set(includes((root / waiting.pop()).read_text())) - found
        found |= fresh
        waiting += fresh
    return found


def test_includes_point_one_way(program):
    order = list(MAY_USE)
    for layer, used in MAY_USE.items():
        assert all(order.index(other) < order.index(layer) for other in used.split())
    wrong = [
        (name, included)
        for name, text in sources(program.root, "src", "kernels", "host")
        for included in includes(text)
        if layer_of(included) not in [layer_of(name), *MAY_USE[layer_of(name)].split()]
    ]
    assert wrong == []


def test_the_estimator_knows_nothing_of_particles(program):
    physics = {name for name in reached_from(program.root, "host/stats") if name.startswith("src/")}
    assert physics == {"src/correlator.hpp", "src/number.hpp"}


def test_the_reference_stands_alone(program):
    reached = reached_from(program.root, "src/reference")
    assert "src/params.hpp" in reached
    fast = "flows/|step|contact|lifting|metropolis|potentials|shapes|voronoi|observables"
    assert [name for name in reached if re.match(f"src/({fast})", name)] == []


def test_only_the_table_compares_names(program):
    shapes = program.json("keys")["shapes"]
    names = "|".join({*shapes, *(name for row in shapes.values() for name in row["schemes"])})
    compared = re.compile(f'[=!]= *"({names})"|"({names})" *[=!]=')
    files = dict(sources(program.root, "host"))
    # The paper's study is about particular shapes and schemes.
    for path in (program.root / "python").rglob("*.py"):
        files |= {} if path.name.startswith("paper") else {path.name: path.read_text()}
    assert [name for name, text in files.items() if compared.search(text)] == []


def test_join_has_the_header_that_fmt_11_needs(program):
    texts = dict(sources(program.root, "src", "kernels", "host"))

    def has_ranges(name):
        return "<fmt/ranges.h>" in texts[name] or any(map(has_ranges, includes(texts[name])))

    users = [name for name, text in texts.items() if "fmt::join(" in text]
    assert users and [name for name in users if not has_ranges(name)] == []
