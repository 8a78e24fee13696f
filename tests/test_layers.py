"""The rules of docs/architecture.md, read from the source."""

import ast
import re

import planted_faults

# Each folder, and those that it may include.
FLOORS = ["math", "geometry", "state", "shapes", "flows", "curves", "hulls"]
FLOORS += ["interactions", "moves"]
MAY_USE = {
    f"src/{name}": " ".join(f"src/{low}" for low in FLOORS[:k]) for k, name in enumerate(FLOORS)
}
PLAIN = "src/math src/geometry src/state src/models src/measure"
MAY_USE |= {
    "src/models": "src/state",
    "src/measure": "src/math src/geometry src/state src/shapes src/interactions",
    "src/reference": PLAIN,
    "generated": "",
    "kernels": f"{PLAIN} generated",
    "kernels/simd": f"{PLAIN} src/moves generated kernels",
    "kernels/reference": f"{PLAIN} src/reference kernels kernels/simd",
    "kernels/cuda": f"{PLAIN} src/moves generated kernels",
    "kernels/guest": "generated kernels/simd kernels/cuda",
    "host/base": "",
    "host/stats": "host/base src/measure",
    "host/model": f"host/base kernels {PLAIN}",
    "host/store": "host/base host/model",
    "host/formats": "host/base host/stats host/model src/math src/state",
    "host/config": f"host/base host/model host/store host/formats {PLAIN}",
    "host/results": "host/base host/model host/stats host/store",
    "host/run": "host/base host/model host/config host/stats host/store host/results kernels "
    "src/math",
    "host/validate": "host/base host/model host/formats host/config host/stats host/results "
    "host/run "
    "src/math src/state src/shapes src/interactions src/models src/reference",
    "host/gpu_check": "host/base host/config host/run host/validate",
}
MAY_USE["host/cli"] = " ".join(MAY_USE)

# The package's floors, from the ground up. A module imports only from those below its own.
PYTHON_FLOORS = [
    "errors keys outlines progress tables",
    "catalogue estimate functions other_libraries series stored",
    "bodies command latex",
    "stored_case tau",
    "distributions labels measurement",
    "analysis sweeps",
    "fits order",
    "results",
    "loading look particles starts",
    "draw_sweeps program sampling",
    "runs",
    "points",
    "critical crystals phases",
    "boiling integration melting",
    "draw",
    "figures",
    "bench_figure report",
    "plot",
    "paper __init__",
]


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
        waiting += [name for name in fresh if not name.startswith("generated/")]
    return found


def test_every_planted_fault_still_has_its_place(program):
    for name, fault in planted_faults.FAULTS.items():
        assert (program.root / fault.file).read_text().count(fault.sound) == 1, name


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


def test_python_imports_point_one_way(program):
    floor_of = {name: k for k, names in enumerate(PYTHON_FLOORS) for name in names.split()}
    package = program.root / "python/chainswarm"
    for path in package.rglob("*.py"):
        own = path.relative_to(package).with_suffix("").parts[0]
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("chainswarm"):
                used = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                assert all(name == own or floor_of[name] < floor_of[own] for name in used), path


def test_the_estimator_knows_nothing_of_particles(program):
    physics = {name for name in reached_from(program.root, "host/stats") if name.startswith("src/")}
    assert physics == {"src/measure/correlator.hpp", "src/math/number.hpp"}


def test_the_reference_stands_alone(program):
    reached = reached_from(program.root, "src/reference")
    assert "src/state/params.hpp" in reached
    fast = "shapes|flows|curves|interactions|moves|geometry/(paths|window)|measure/(voronoi|observ)"
    assert [name for name in reached if re.match(f"src/({fast})", name)] == []


def test_an_edit_to_a_flow_reaches_only_the_units_that_list_it(program):
    flows = {name for name, text in sources(program.root, "src/flows") if ": FlowDefaults" in text}
    users = {
        (name, included)
        for name, text in sources(program.root, "src", "kernels", "host")
        for included in includes(text)
        if included in flows and name not in flows or included == "generated/all_models.hpp"
    }
    assert len(flows) >= 6
    assert users == {("kernels/guest/guest_models.hpp", "generated/all_models.hpp")}


def test_only_the_table_compares_names(program):
    shapes = program.json("keys")["shapes"]
    names = "|".join({*shapes, *(name for row in shapes.values() for name in row["schemes"])})
    compared = re.compile(f'[=!]= *"({names})"|"({names})" *[=!]=')
    files = dict(sources(program.root, "host"))
    # The paper's study is about particular shapes and schemes.
    for path in (program.root / "python").rglob("*.py"):
        files |= {} if path.parent.name == "paper" else {path.name: path.read_text()}
    assert [name for name, text in files.items() if compared.search(text)] == []


def test_join_has_the_header_that_fmt_11_needs(program):
    texts = dict(sources(program.root, "src", "kernels", "host"))

    def has_ranges(name):
        text = texts.get(name, "")  # a generated header is not among them
        return "<fmt/ranges.h>" in text or any(map(has_ranges, includes(text)))

    users = [name for name, text in texts.items() if "fmt::join(" in text]
    assert users and [name for name in users if not has_ranges(name)] == []
