"""The tutorial, and every command and snippet of the manual, shortened where it is long."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

from support import script

ROOT = Path(__file__).resolve().parent.parent
PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "CHANGELOG.md",
    *sorted((ROOT / "docs").glob("*.md")),
]

# Stands where the program would, and cuts its work down.
SHORTENED = r"""
words=() given=" $* "
while [ $# -gt 0 ]; do
  case $1 in
  --sweeps | --replicas | --target-error | --burn-in | --interval | --seconds) shift ;;
  --particles) [[ $given == " anneal "* ]] && shift || words+=("$1") ;;
  --particles=*) [[ $given == " anneal "* ]] || words+=("$1") ;;
  --sweeps=* | --replicas=* | --target?error=* | --burn?in=* | --interval=* | --thorough) ;;
  *) words+=("$1") ;;
  esac
  shift
done
short=(--replicas 16 --burn-in 2 --interval 1)
case ${words[0]} in
run | stream) more=("${short[@]}" --sweeps 16) ;;
anneal) more=(--replicas 1024 --particles 16 --sweeps 2) ;;
check-gpu) exec "$REAL_PROGRAM" "${words[@]}" --help ;;
resume) more=(--sweeps 32) ;;
bench | validate)
  more=("${short[@]}" --sweeps 64 --particles 32 --shape disks --density 0.3 --scheme translation)
  [[ $given != *" --shape "* ]] || more=("${short[@]}" --sweeps 64)
  [ "${words[0]}" = bench ] && more+=(--seconds 0.01) || more[3]=200 ;;
esac
[[ $given != *rods.toml* ]] || more+=(--density 0.1,0.18)
[[ $given != *large.toml* ]] || more=("${more[@]:2}" --particles 4200)
exec "$REAL_PROGRAM" "${words[0]}" "${more[@]}" "${words[@]:1}"
"""
# These build or install, for minutes. The test only sees that they are there, and parse.
TOO_LONG = ("run", "test", "setup", "wheel", "paper", "fuzz", "kit", "docs", "try")


def test_the_tutorial_runs(program, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "python"))
    notebook = nbformat.read(ROOT / "docs/tutorial.ipynb", 4)
    nbclient.NotebookClient(notebook, timeout=600).execute()
    kinds = [
        kind
        for cell in notebook.cells
        for out in cell.get("outputs", ())
        for kind in out.get("data", ())
    ]
    assert kinds.count("image/png") == 3


# Its calls judge their runs, and so cannot do with short ones.
IN_FULL = ROOT / "docs/phase-diagram.md"


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.long] * (page == IN_FULL)) for page in PAGES],
    ids=lambda page: page.name,
)
def test_every_snippet_runs(program, page):
    whole = 'exec "$REAL_PROGRAM" "$@"'
    shortened = script("build/chainswarm", whole if page == IN_FULL else SHORTENED)
    for name in TOO_LONG:
        script(f"scripts/{name}", f"bash -n {ROOT}/scripts/{name}")
    script("build/pip", f'[ "$1" = install ] && test -f {ROOT}/pyproject.toml')
    script("build/python3", '[ "$2" = venv ] && mkdir -p "$3/bin" && : >"$3/bin/activate"')
    script("build/mpirun", 'while [ "$1" != chainswarm ]; do shift; done; exec "$@"')
    script("build/chainswarm-plot", f'exec {sys.executable} -m chainswarm.plot "$@"')
    Path("examples").symlink_to(ROOT / "examples")
    Path("sweep.toml").write_text("shape = 'disks'\nparticles = 16\ndensity = [0.3, 0.4]")
    environment = os.environ | {
        "PATH": f"{shortened.parent}:{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT / "python"),
        "CHAINSWARM_PROGRAM": str(shortened),
        "REAL_PROGRAM": program.path,
        "CHECKOUT": ".",
    }

    def run(*command, **more):
        done = subprocess.run(command, env=environment | more, capture_output=True, text=True)
        assert done.returncode == 0, f"{command[-1]}\n{done.stdout}{done.stderr}"

    blocks = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.S | re.M)
    python = ""
    for language, text in blocks:
        if language == "toml":
            Path("snippet.toml").write_text(text)
            run(shortened, "run", "snippet.toml")
        elif language == "python":
            python += text
        elif language in ("cpp", "cmake"):
            sources = [*(ROOT / "src").glob("*/*"), *(ROOT / "examples").glob("*")]
            assert any(text.strip() in source.read_text() for source in sources), "Quote the code"
        elif "#SBATCH" in text:
            # The first time starts the run, and the second updates it.
            for task in [*range(8 if "--array" in text else 1)] * 2:
                run("bash", "-ec", text, SLURM_ARRAY_TASK_ID=str(task))
            Path("sweep.h5").unlink(missing_ok=True)
        else:
            assert language == "bash"
            run("bash", "-ec", text)
    if python:
        run(sys.executable, "-c", python)


def test_the_pages_that_are_made_from_the_program_are_up_to_date():
    for name, text in runpy.run_path(str(ROOT / "docs/reference.py"))["pages"]().items():
        assert (ROOT / "docs" / name).read_text() == text, "Run scripts/docs"


def test_the_site_builds_with_formulas_and_search():
    build = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", "--nitpicky"]
    subprocess.run([*build, "-c", ROOT / "docs", ROOT, "site"], check=True)
    assert 'class="math' in Path("site/docs/method.html").read_text()
    assert "refresh" in Path("site/searchindex.js").read_text()


def explained_phrases():
    cells = re.findall(r"^\| (.*?) \|", (ROOT / "docs/warnings.md").read_text(), re.M)
    return {part for cell in cells for part in re.split("; | …", cell)} - {"it says", "---"}


def test_every_explained_warning_can_be_given():
    files = [*(ROOT / "host").glob("*/*pp"), *(ROOT / "python/chainswarm").glob("*.py")]
    source = re.sub(r'"\s+f?"', "", "".join(file.read_text() for file in files))
    assert [phrase for phrase in explained_phrases() if phrase not in source] == []


def test_every_warning_has_its_explanation():
    starts = explained_phrases()
    source = re.sub(r'"\s+"', "", (ROOT / "host/results/warnings.cpp").read_text())
    given = re.findall(r'\bwarn\(\s*"(.*?)"', source)
    assert len(given) > 20
    assert [text for text in given if not any(start in text for start in starts)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            titles = re.findall("^#+ (.*)", path.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
