"""The keys as a type, for editors and mypy. Made by scripts/docs."""

# fmt: off
# ruff: noqa: E501
from collections.abc import Iterable
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar

from numpy.typing import ArrayLike

T = TypeVar("T")
Swept: TypeAlias = T | Iterable[T] | None


class Keys(TypedDict, total=False):
    """The keys, with their defaults:

    shape: the kind of particle; disks, dimers, spheres, trimers, bodies, dumbbells, polygons, spherocylinders, polyhedra (required)
    particles: the number of particles, N (required)
    density: packing fraction; at constant pressure, the initial one (required, but for a slab or with pressure)
    number_density: N (2 sigma)^d / V, in place of density (from density)
    pressure: beta P (2 sigma)^d, held in place of the volume; none (none)
    box_moves: volume keeps the box's aspect; sides moves each side alone; volume, sides (volume; sides from a lattice)
    aspect: Ly/Lx (1)
    sites: a body's disks, as x,y,r;x,y,r, or spheres, as x,y,z,r;x,y,z,r (required)
    bond: the distance between a dumbbell's centres (2)
    corners: a regular polygon's number of corners, on a circle of radius 1 (required, or vertices)
    solid: a polyhedron with its corners on a sphere of radius 1; tetrahedron, cube, octahedron (required, or vertices)
    vertices: the corners of a convex body, in any order: up to 16 as x,y;x,y, or up to 12 as x,y,z;x,y,z (none)
    rounding: the radius by which the body is widened (0)
    length: the distance between a spherocylinder's caps' centres, which is twice L/D (required)
    radii: the species' radii, as 1,1.4 (1)
    shares: the species' proportions, as 2,1 (equal)
    polydispersity: standard deviation of evenly spread radii of mean 1 (0)
    walls: slit has walls at y = 0 and Ly, box on all sides; ball is round; none, slit, box, ball (none)
    field: A of each site's energy A cos(2 pi m y/Ly), in kT (0)
    field_waves: m of the field's cosine (1)
    gravity: g of each site's energy g y, in kT a radius, between walls (0)
    trap: A of each site's energy A r^2, with r from a ball's centre (0)
    field_table: your own field: a file with the columns y/Ly and energy (none)
    tether: A of each particle's energy A u^2, with u the offset from its lattice point (0)
    potential: the interaction between sites; hard, power, lj, wca, well, harmonic, yukawa, table (hard)
    epsilon: the potential's strength or depth, in kT (1)
    temperature: 1/epsilon, in place of epsilon (from epsilon)
    exponent: n of the power law (2/r)^n (12)
    screening: Yukawa's kappa, per radius (1)
    cutoff: the range of a pair of radius 1, in radii (lj 5; well 3; power 3.6 and yukawa 6, or more if they reach farther; a table's end)
    shift: whether the energy is shifted to 0 at the cutoff; true, false (true)
    core: true keeps the hard core; true, false (false)
    tail: whether the means are corrected for what lies beyond the cutoff; shift is then false; true, false (false)
    table: your own potential: a file with the columns r and energy (required)
    table_unit: the table's unit of length, by name or in radii; radius, diameter (the file's own, or radius)
    pair_diameters: contact distances of the species' pairs AA, AB, BB, AC ...; 0 for no interaction (the sums of the radii)
    pair_epsilons: factors on epsilon for the pairs AA, AB, BB, AC ... (1)
    start: random, for the fluid; slab, for a liquid in its vapour; hexagonal, square, fcc, bcc or cubic; or a file: extended XYZ, GSD, LAMMPS dump, each as FILE or FILE:FRAME, or OUT.h5[:CASE] (random, and checked against a lattice near freezing)
    start_unit: the start's unit of length, by name or in radii; radius, diameter (from the file's sizes or format)
    ignore: parts of the start's file to leave out; charges, bonds, molecules, orientations, types, boundaries, others (nothing)
    scheme: how the particles move; translation, axes, rotation, newtonian, orbit, metropolis, hybrid, rigid, ecmc-met, StraightTXY, DirectTXY, StraightT, ReflectT, DirectT, StraightR, ReflectR, DirectR, Rbisector, best (translation; dimers hybrid; trimers, dumbbells and bodies rigid; convex bodies newtonian; best if target is a mean, at constant pressure, for annealing and for a slab)
    kernel: the direction after an event; straight, reflect, direct (direct; axes straight)
    refresh: chain length over Lx, or over a tile's width; or inf; inf (10; 0.5 for orbit, and for unions of spheres; 0.2 for axes, ecmc-met and straight translation, and with gravity or trap; 0.05 for straight axes in tiles)
    refresh_law: the distribution of the chain length; fixed, exponential (fixed)
    speed: the distribution of speeds; unit, gaussian (unit)
    radius: the radius of a disk's circular path (4)
    radius_spread: the Gaussian width of the path's radius (0)
    turn: disks' sense of rotation; clockwise, anticlockwise, both, alternate (clockwise)
    arm: the length that converts angular velocity into a speed (the r.m.s. distance of the sites, or the vertices, from the centre)
    swaps: swaps of two radii proposed for each event (0)
    max_shift: Metropolis shift in radii (tuned)
    max_angle: Metropolis turn in radians, up to pi; pi (tuned)
    tile: about how many particles a tile has; none runs one chain; auto, none (auto, which is none up to 4096 particles)
    replicas: independent systems, or auto to fill the machine; auto (auto; for annealing, 512 in each population)
    seed: the random seed (1)
    sweeps: production length of each replica, or of each stage of annealing (from target_error; for annealing 5)
    target: the quantity that target_error bounds: the slow tau_int, or a mean; tau_int, volume, offset_sq, slab_order, Sk_peak, Sn, zn, S2_shape, S2, z2, p, psi6, abs_psi6, abs_psi6_sq, Sk, rho_k, Q6, Sl, zl, energy, insertion, insertion_0, insertion_1, insertion_2, insertion_3, Z, pressure, wall_pressure, pressure_x, pressure_y, pressure_z, surface_tension (tau_int)
    target_error: relative error wanted on the target, when sweeps is absent (0.02)
    burn_in: sweeps discarded (from a pilot run)
    interval: sweeps between samples (from a pilot run)
    series: how many replicas keep their time series; all (16)
    voronoi: whether the monomers' psi6, the dearest observable, is measured; true, false (true)
    q6: whether Q6, the dearest observable, is measured; true, false (true)
    tensor: whether the pressure along each axis is measured; true, false (false; true for a slab, or such a target)
    insertions: Widom's trials of each species, in each sample (0; N if they are the target)
    trajectory: how many replicas keep their configurations (0)
    trajectory_interval: sweeps between frames (twice the slow tau_int)
    populations: how many independent populations share the replicas; turns annealing on (none; 16 under anneal)
    stages: how many densities or temperatures, both ends included (from a pilot run)
    from_temperature: the first stage's temperature (4 times temperature, or more if the particles still attract there)
    team: GPU lanes to a replica; auto, 2, 4, 8, 16, 32, block (auto)
    engine: the implementation that samples; auto, cuda, cpu, reference (auto)
    threads: CPU threads; all (all)
    self_check: whether some of the work is done twice, to check the card and the vector instructions; true, false (true)
    gpus: the GPUs to use, as 0,2 (all)
    shard: K/M: part K, from 0, of M parts of the replicas (the whole run)
    checkpoint: seconds between checkpoints (60, or more if saving is slow)
    walltime: seconds after which to save and stop (no limit)
    """

    shape: Swept[Literal["disks", "dimers", "spheres", "trimers", "bodies", "dumbbells", "polygons", "spherocylinders", "polyhedra"]]
    particles: Swept[int]
    density: Swept[float]
    number_density: Swept[float]
    pressure: Swept[float | Literal["none"]]
    box_moves: Swept[Literal["volume", "sides"]]
    aspect: Swept[float]
    sites: ArrayLike | None
    bond: Swept[float]
    corners: Swept[int]
    solid: Swept[Literal["tetrahedron", "cube", "octahedron"]]
    vertices: ArrayLike | None
    rounding: Swept[float]
    length: Swept[float]
    radii: ArrayLike | None
    shares: ArrayLike | None
    polydispersity: Swept[float]
    walls: Swept[Literal["none", "slit", "box", "ball"]]
    field: Swept[float]
    field_waves: Swept[int]
    gravity: Swept[float]
    trap: Swept[float]
    field_table: Any
    tether: Swept[float]
    potential: Swept[Literal["hard", "power", "lj", "wca", "well", "harmonic", "yukawa", "table"]]
    epsilon: Swept[float]
    temperature: Swept[float]
    exponent: Swept[float]
    screening: Swept[float]
    cutoff: Swept[float]
    shift: Swept[bool]
    core: Swept[bool]
    tail: Swept[bool]
    table: Any
    table_unit: Swept[float | Literal["radius", "diameter"]]
    pair_diameters: ArrayLike | None
    pair_epsilons: ArrayLike | None
    start: Any
    start_unit: Swept[float | Literal["radius", "diameter"]]
    ignore: ArrayLike | Literal["charges", "bonds", "molecules", "orientations", "types", "boundaries", "others"] | None
    scheme: Swept[Literal["translation", "axes", "rotation", "newtonian", "orbit", "metropolis", "hybrid", "rigid", "ecmc-met", "StraightTXY", "DirectTXY", "StraightT", "ReflectT", "DirectT", "StraightR", "ReflectR", "DirectR", "Rbisector", "best"] | str]
    kernel: Swept[Literal["straight", "reflect", "direct"]]
    refresh: Swept[float | Literal["inf"]]
    refresh_law: Swept[Literal["fixed", "exponential"]]
    speed: Swept[Literal["unit", "gaussian"]]
    radius: Swept[float]
    radius_spread: Swept[float]
    turn: Swept[Literal["clockwise", "anticlockwise", "both", "alternate"]]
    arm: Swept[float]
    swaps: Swept[float]
    max_shift: Swept[float]
    max_angle: Swept[float | Literal["pi"]]
    tile: Swept[int | Literal["auto", "none"]]
    replicas: Swept[int | Literal["auto"]]
    seed: Swept[int]
    sweeps: Swept[float]
    target: Swept[Literal["tau_int", "volume", "offset_sq", "slab_order", "Sk_peak", "Sn", "zn", "S2_shape", "S2", "z2", "p", "psi6", "abs_psi6", "abs_psi6_sq", "Sk", "rho_k", "Q6", "Sl", "zl", "energy", "insertion", "insertion_0", "insertion_1", "insertion_2", "insertion_3", "Z", "pressure", "wall_pressure", "pressure_x", "pressure_y", "pressure_z", "surface_tension"]]
    target_error: Swept[float]
    burn_in: Swept[float]
    interval: Swept[float]
    series: Swept[int | Literal["all"]]
    voronoi: Swept[bool]
    q6: Swept[bool]
    tensor: Swept[bool]
    insertions: Swept[int]
    trajectory: Swept[int]
    trajectory_interval: Swept[float]
    populations: Swept[int]
    stages: Swept[int]
    from_temperature: Swept[float]
    team: Swept[int | Literal["auto", "2", "4", "8", "16", "32", "block"]]
    engine: Swept[Literal["auto", "cuda", "cpu", "reference"]]
    threads: Swept[int | Literal["all"]]
    self_check: Swept[bool]
    gpus: str | Iterable[int] | None
    shard: str | None
    checkpoint: float | None
    walltime: float | None
