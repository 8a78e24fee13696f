"""Plants faults in a copy of the fast engines, one at a time, and sees that `validate` fails.

    python3 tests/planted_faults.py [WORDS...]

It builds in build/faults, and takes about a minute of one core for each. WORDS choose among them.
"""

import filecmp
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent


class Fault(NamedTuple):
    file: str
    sound: str
    faulty: str
    system: str  # that validate is given


BODIES = (
    "--shape bodies --sites=-1,0.3,1;0.4,0,0.7;0.9,1.4,0.5 --particles 5 --density 0.35 --arm 0.6"
)
SPINNING = "--shape trimers --particles 4 --density 0.35 --arm 0.4"  # so that gains are large
MIXTURE = "--shape disks --particles 8 --density 0.5 --radii 1,1.5"
DISKS = "--shape disks --particles 9 --density 0.45"
LIQUID = "--shape disks --particles 7 --density 0.3 --potential lj --cutoff 3.5"
DUMBBELLS = "--shape dumbbells --particles 6 --density 0.25"
PLATES = (
    "--shape bodies --sites=1,0,0,1;-0.5,0.87,0,1;-0.5,-0.87,0,1 --particles 3 --density 0.15 "
    "--walls slit --gravity 0.2"
)
TRAPPED = "--shape disks --particles 6 --density 0.15 --walls ball --trap 0.1"
BOXED = "--shape trimers --particles 4 --density 0.25 --walls box --gravity 0.3"
SQUARES = "--shape polygons --corners 4 --particles 9 --density 0.5"
RODS = "--shape spherocylinders --length 4 --particles 30 --density 0.15"
TWO_RODS = "--shape spherocylinders --length 3 --particles 2 --density 0.02"
TILED = "--shape disks --particles 16 --density 0.45 --tile 4"
SQUEEZED = "--shape disks --particles 12 --pressure 1.5"
ANNEALED = "--shape disks --particles 2 --density 0.3 --populations 64 --replicas 262144"
COOLED = (
    "--shape disks --particles 2 --density 0.05 --potential well --temperature 0.3 --populations 64"
)
TETHERED = (
    "--shape disks --particles 2 --density 0.05 --aspect 1.732 --start hexagonal --tether 3.7"
    " --refresh 1"
)
INSERTED = "--shape disks --particles 2 --density 0.05 --potential well --insertions 16"
IN_A_SLIT = "--shape disks --particles 2 --density 0.1 --aspect 0.5 --walls slit --tensor true"
SLAB = "--shape disks --particles 40 --potential well --temperature 0.5 --start slab"
FAULTS = {
    "rigid: no choice of who moves on": Fault(
        "src/flows/rigid.hpp",
        "passes_on(words[1], gain, other_gain)",
        "Mask<F>(true)",
        SPINNING,
    ),
    "rigid: no gain in the outgoing move": Fault(
        "src/flows/rigid.hpp", "1.0F / select(passes, other_gain, gain)", "F(1.0F)", SPINNING
    ),
    "rigid: no gain in the pressure": Fault(
        "src/flows/rigid.hpp", "/ (gain + other_gain)", "* 0.5F", BODIES
    ),
    "rigid: a search that ignores the fastest site": Fault(
        "src/geometry/paths.hpp", "near_point(c), pace * fma(", "near_point(c), fma(", BODIES
    ),
    "newtonian bodies: no choice of who moves on": Fault(
        "src/flows/newtonian_rigid.hpp",
        "passes_on(stream.draw(Purpose::kLifting)[0], mover.gain, target.gain)",
        "Mask<F>(true)",
        f"{BODIES} --scheme newtonian",
    ),
    "newtonian bodies: the mover keeps its part": Fault(
        "src/flows/newtonian_rigid.hpp",
        "add_scaled(-exchanged, our_axis, ours)",
        "ours",
        f"{BODIES} --scheme newtonian",
    ),
    "newtonian: velocities not exchanged": Fault(
        "src/flows/newtonian.hpp", "ours - exchanged", "ours", f"{DISKS} --scheme newtonian"
    ),
    "mixtures: contact at twice the mover's radius": Fault(
        "src/interactions/radii.hpp",
        "own.radius + radius<F>(world, other, params)",
        "own.radius + own.radius",
        MIXTURE,
    ),
    "swaps: made at events": Fault(
        "src/interactions/poisson_clock.hpp",
        "event.label == kClockRings && flight.ringer == index",
        "event.has_target()",
        "--shape disks --particles 4 --density 0.4 --radii 1,1.5 --swaps 0.3",
    ),
    "alternate: the sense set by the side of the impact": Fault(
        "src/flows/rotation.hpp",
        "= -incoming.curvature",
        "= select(cross(incoming.direction, meeting.normal) > 0.0F, F(1.0F), F(-1.0F))",
        f"{DISKS} --scheme rotation --radius 1 --turn alternate",
    ),
    "field: a thinning bound 40% too low": Fault(
        "src/interactions/field.hpp",
        "speed * slopes",
        "0.6F * speed * slopes",
        f"{DISKS} --field 2",
    ),
    "trap: a thinning bound that forgets the step": Fault(
        "src/interactions/landscapes.hpp", "inwards)) + length)", "inwards)))", TRAPPED
    ),
    "attraction: the other root": Fault(
        "src/interactions/soft_events.hpp", "path.exit(", "path.contact(", LIQUID
    ),
    "attraction: the normal of a repulsion": Fault(
        "src/interactions/pairs.hpp",
        "!= 0U, -distance, distance)",
        "!= 0U, distance, distance)",
        LIQUID,
    ),
    "attraction: a recession that begins at once": Fault(
        "src/geometry/paths.hpp", "{square, closest, closest,", "{square, closest, square,", LIQUID
    ),
    "a step: the jump at the cutoff left out": Fault(
        "src/curves/curve.hpp",
        "F(curve.params.range * curve.params.range));",
        "F(kNever));",
        f"{LIQUID} --shift false",
    ),
    "walls: a mirror that only stops the approach": Fault(
        "src/flows/flow.hpp",
        "add_scaled(-2.0F * dot(lifting.direction",
        "add_scaled(-1.5F * dot(lifting.direction",
        f"{DISKS} --walls slit",
    ),
    "walls: a body mirrored without its spin": Fault(
        "src/flows/rigid_motion.hpp",
        "dot(motion, closing), closing,",
        "dot(motion, closing) * body.gain, {normal[0], normal[1], F(0.0F)},",
        BOXED,
    ),
    "walls: no gain in a body's pressure": Fault(
        "src/flows/rigid_motion.hpp", "0.5F / body.gain", "F(0.5F)", BOXED
    ),
    "space: every chain in one plane": Fault(
        "src/flows/in_planes.hpp", "number = words[3];", "number = words[3] & 0U;", DUMBBELLS
    ),
    "space: planes that favour the poles": Fault(
        "src/flows/in_planes.hpp", "number = words[3];", "number = words[3] | (3U << 30U);", PLATES
    ),
    "space: the plane's factor in the pressure": Fault(
        "src/flows/in_planes.hpp",
        " * (2.0 / 3) / 0.78539816339744830962",
        "",
        "--shape dumbbells --particles 2 --density 0.03",
    ),
    "space: the turn made in the body's own frame": Fault(
        "src/shapes/solids.hpp", "cross(imaginary, own)", "cross(own, imaginary)", DUMBBELLS
    ),
    "space: a turn that is 1% short": Fault(
        "src/flows/in_planes.hpp", "tangent = 0.5F *", "tangent = 0.495F *", DUMBBELLS
    ),
    "space: a spin that is not put back": Fault(
        "src/flows/kept_motion.hpp",
        "motion[2] - dot(normal, spin), normal",
        "motion[2], normal",
        f"{DUMBBELLS} --scheme newtonian",
    ),
    "convex: a tilt that the target does not feel": Fault(
        "src/hulls/tilting.hpp", " - dot(their_tilt, nearest)", "", RODS
    ),
    "convex: a first time that forgets half of the spin": Fault(
        "src/hulls/tilting.hpp", "fma(F(hull.reach), safe", "fma(F(0.5F * hull.reach), safe", RODS
    ),
    "convex: a line's time that counts the vertices' curving twice": Fault(
        "src/hulls/polygons.hpp", "half_square = 0.5F *", "half_square = 1.0F *", SQUARES
    ),
    "convex: the polyhedra's factor in the pressure of rods": Fault(
        "src/flows/free_flight.hpp", "16.0 / 9", "1.9635", TWO_RODS
    ),
    "tiles: a time that each event shortens": Fault(
        "src/moves/event_chain.hpp",
        "chain_.events.add(one_if(meets));",
        "chain_.events.add(one_if(meets)); if (params_.rows.tile != 0) chain_.until_leg_end_ticks."
        "subtract(chain_.until_leg_end_ticks.at_most(one_if(meets) << 21U));",
        TILED,
    ),
    "tiles: a time that ends at an event": Fault(
        "src/moves/event_chain.hpp",
        "chain_.events.add(one_if(meets));",
        "chain_.events.add(one_if(meets)); if (params_.rows.tile != 0) chain_.until_leg_end_ticks."
        "set_where(meets && chain_.until_leg_end_ticks.at_most(1U << 24U) < (1U << 24U), "
        "Counter<F>::of(0));",
        TILED,
    ),
    "tiles: an origin that stays fixed": Fault(
        "kernels/tiles.hpp", "{params.key, replica, round}", "{params.key, replica, {}}", TILED
    ),
    "orbit: the sense reversed at an event": Fault(
        "src/flows/orbit.hpp",
        "next.lifting, incoming);",
        "next.lifting, {incoming.direction, -incoming.angular_velocity});",
        f"{TRAPPED} --scheme orbit",
    ),
    "pressure: the power of V": Fault(
        "src/moves/box_move.hpp",
        "static_cast<float>(params_.particles);",
        "static_cast<float>(params_.particles + 1);",
        SQUEEZED,
    ),
    "pressure: the squeeze's weight": Fault(
        "src/moves/rescale.hpp", "logarithm(growth)", "0.8F * logarithm(growth)", SQUEEZED
    ),
    "annealing: the squeeze's weight": Fault(
        "src/moves/rescale.hpp", "logarithm(growth)", "0.5F * logarithm(growth)", ANNEALED
    ),
    "annealing: no resampling": Fault(
        "kernels/resampling.hpp", "return first;", "return slot;", COOLED
    ),
    "annealing: resampling by the weights' roots": Fault(
        "kernels/annealing.cpp",
        "running_sums_[index] = tally.weights += units;",
        "tally.weights += units; running_sums_[index] = std::sqrt(units) + "
        "(index % size > 0 ? running_sums_[index - 1] : 0);",
        COOLED,
    ),
    "tethers: a rise that begins before the nearest point": Fault(
        "src/interactions/tethers.hpp", "max(beyond, F(0.0F))", "beyond", TETHERED
    ),
    "insertions: a copy that misses its original": Fault(
        "src/measure/insertions.hpp",
        "return {Word<F>(0U), 0};",
        "return {Word<F>(0U), 1};",
        INSERTED,
    ),
    "insertions: weights that are rounded down": Fault(
        "src/measure/insertions.hpp",
        "(uniform<F>(random) - 0.5F)",
        "(uniform<F>(random) - 1.0F)",
        INSERTED,
    ),
    "tensor: the same share for each axis": Fault(
        "src/interactions/axis_virials.hpp",
        "weight * centres[k] * contact.normal[k]",
        "weight * dot(centres, contact.normal) * 0.5F",
        IN_A_SLIT,
    ),
    "slab: a profile that follows the wrong way": Fault(
        "src/measure/bins.hpp", "sine < 0 ? angle", "sine > 0 ? angle", SLAB
    ),
}
# Only the models that these systems need, and one for each other shape, so that a build is quick.
MODELS = """
shape(Disks)
chain(Translation Everything)
chain(Rotation UnitHard)
chain(Newtonian UnitHard Everything)
chain(Orbit Everything)
move(Metropolis Everything)
move(Relax AnyHard)
move(Rescale PairsInAnyBox)
shape(Dimers)
move(Metropolis UnitHard)
shape(Spheres)
move(Metropolis UnitHard)
shape(Bodies)
chain(Rigid AllButSwaps)
chain(NewtonianRigid AllButSwaps HardPolygons)
move(Metropolis AllButSwaps HardPolygons)
move(Relax AnyHard HardPolygons)
shape(Solids)
chain(InPlanes<Rigid> AllButSwaps)
chain(InPlanes<NewtonianRigid> UnitHard)
chain(FreeFlight<2> HardRods)
move(Metropolis AllButSwaps HardHulls)
move(Relax AnyHard HardHulls)
"""


def validates(copy, system):
    """Returns whether it passed, and its first failure."""
    options = [f"-DCHAINSWARM_{name}=OFF" for name in ("CUDA", "MPI", "VECTORS")]
    subprocess.run([copy / "scripts/build", "build", "chainswarm", *options], check=True)
    command = [copy / "build/chainswarm", "validate", "--quiet"]
    command += [] if "--populations" in system else ["--burn-in=400", "--interval=12"]
    done = subprocess.run([*command, *system.split()], capture_output=True, text=True)
    assert done.returncode in (0, 1), done.stderr
    failures = [
        line
        for line in done.stdout.splitlines()
        if "FAIL " in line and (":" in line or "s.e." in line)
    ]
    return done.returncode == 0, "".join(failures[:1]) or done.stderr


def copy_if_changed(source, target):
    """With a new date, or make would keep the fault of an interrupted run."""
    if not Path(target).exists() or not filecmp.cmp(source, target, shallow=False):
        shutil.copy(source, target)


def main(*words):
    copy = ROOT / "build/faults"
    for name in ("cmake", "host", "kernels", "scripts", "src"):
        shutil.copytree(ROOT / name, copy / name, copy_function=copy_if_changed, dirs_exist_ok=True)
    for name in ("CMakeLists.txt", "LICENSE", "README.md"):
        shutil.copy2(ROOT / name, copy)
    (copy / "src/models/list.cmake").write_text(MODELS)
    chosen = {name: fault for name, fault in FAULTS.items() if any(map(name.count, words or [""]))}
    for system in {fault.system for fault in chosen.values()}:
        passed, failure = validates(copy, system)
        assert passed, f"with no fault: {failure}"
    missed = 0
    for name, fault in chosen.items():
        file = copy / fault.file
        text = file.read_text()
        assert text.count(fault.sound) == 1
        try:
            file.write_text(text.replace(fault.sound, fault.faulty))
            passed, failure = validates(copy, fault.system)
        finally:
            file.write_text(text)
        missed += passed
        print("MISSED" if passed else "caught", name, "|", failure, flush=True)
    return 1 if missed or not chosen else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
