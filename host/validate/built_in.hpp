// The systems that `validate` checks when it is given none, as configurations.
#pragma once

namespace chainswarm {

// Every model and every lifting law, in boxes so small that the reference is quick and the horizon
// matters.
inline constexpr const char* kSmallSystems = R"(
case = [
  {shape = "disks", particles = 9, density = 0.45, scheme = ["StraightTXY", "DirectTXY", "StraightT", "ReflectT", "DirectT", "StraightR", "ReflectR", "DirectR", "metropolis"]},
  {shape = "disks", particles = 7, density = 0.4, aspect = 1.4, speed = "gaussian", kernel = ["reflect", "direct"], refresh = 1, refresh_law = "exponential"},
  {shape = "disks", particles = 7, density = 0.4, scheme = "rotation", radius = 1, radius_spread = 1, turn = "both", refresh = 1},
  {shape = "dimers", particles = 5, density = 0.4, scheme = ["rotation", "hybrid", "ecmc-met", "metropolis"]},
  {shape = "dimers", particles = 5, density = 0.4, scheme = "hybrid", kernel = ["straight", "reflect"]},
  {shape = "spheres", particles = 11, density = 0.3, scheme = ["StraightTXY", "DirectTXY", "StraightT", "ReflectT", "DirectT", "metropolis"]},
  {shape = "spheres", particles = 11, density = 0.3, speed = "gaussian"},
  {shape = "disks", particles = 9, density = 0.5, potential = "power", exponent = 6, cutoff = 3, scheme = ["axes", "translation", "rotation", "metropolis"]},
  {shape = "disks", particles = 9, density = 0.4, potential = "power", core = true, scheme = "rotation", radius = 0.7},
  {shape = "dimers", particles = 5, density = 0.4, potential = "power", cutoff = 3, scheme = ["rotation", "hybrid", "ecmc-met", "metropolis"]},
  {shape = "spheres", particles = 13, density = 0.25, potential = "power", cutoff = 2.8, scheme = ["axes", "translation", "metropolis"]},
  {shape = "dimers", particles = 5, density = 0.4, scheme = "rigid", kernel = ["straight", "reflect", "direct"], refresh = 1},
  {shape = "trimers", particles = 4, density = 0.35, scheme = ["rigid", "ecmc-met", "metropolis"]},
  {shape = "bodies", sites = "-1,0.3,1;0.4,0,0.7;0.9,1.4,0.5", particles = 5, density = 0.35, arm = 0.6},
  {shape = "disks", particles = 8, density = 0.5, radii = [1, 1.5], scheme = ["axes", "rotation", "metropolis"], swaps = 0.3},
  {shape = "disks", particles = 4, density = 0.4, radii = [1, 1.5], swaps = 0.3},
  {shape = "trimers", particles = 4, density = 0.35, arm = 0.4},
  {shape = "disks", particles = 9, density = 0.45, polydispersity = 0.2, scheme = "newtonian", swaps = 0.3},
  {shape = "disks", particles = 9, density = 0.45, scheme = "rotation", radius = 1, turn = "alternate"},
  {shape = "spheres", particles = 14, density = 0.25, radii = [0.5, 1, 1.2], scheme = ["translation", "newtonian"]},
  {shape = "disks", particles = 7, density = 0.35, field = 2, scheme = ["translation", "rotation", "metropolis"]},
  {shape = "spheres", particles = 11, density = 0.2, field = -1, field_waves = 2, speed = "gaussian", potential = "power", cutoff = 2.6},
  {shape = ["dimers", "trimers"], particles = 4, density = 0.3, field = 1.5, field_waves = 2, scheme = ["rigid", "ecmc-met"]},
  {shape = "dimers", particles = 4, density = 0.3, field = 1.5, field_waves = 2},
  {shape = "disks", particles = 9, density = 0.45, scheme = "newtonian", potential = ["hard", "power"], cutoff = 3, field = [0, 1.5]},
  {shape = "spheres", particles = 13, density = 0.25, scheme = "newtonian", potential = ["hard", "power"], cutoff = 2.8},
  {shape = "spheres", particles = 11, density = 0.2, scheme = "newtonian", field = -1, field_waves = 2},
  {shape = ["dimers", "trimers"], particles = 5, density = 0.35, scheme = "newtonian"},
  {shape = "bodies", sites = "-1,0.3,1;0.4,0,0.7;0.9,1.4,0.5", particles = 5, density = 0.35, arm = 0.6, scheme = "newtonian", refresh = 0.3},
  {shape = ["dimers", "trimers"], particles = 4, density = 0.3, field = 1.5, field_waves = 2, scheme = "newtonian"},
]
)";

// "steps": a potential with a core, and with steps and ramps of both signs.
inline constexpr const char* kStepsTable = "1.5 2\n2 0.5\n2 -0.8\n2.6 -0.3\n2.6 0.4\n3.2 0";
// "hills": a field with no symmetry.
inline constexpr const char* kHillsTable =
    "0 0\n.199 1.99\n.2 2\n.201 1.995\n.799 -.995\n.8 -1\n.801 -.995\n1 0";

// Each curve, wall and field under some scheme.
inline constexpr const char* kSoftSystems = R"(
case = [
  {shape = "disks", particles = 7, density = 0.3, potential = "lj", cutoff = 3.5, shift = false, scheme = ["axes", "rotation"]},
  {shape = "spheres", particles = 9, density = 0.12, potential = "lj", cutoff = 3, scheme = "newtonian"},
  {shape = "disks", particles = 7, density = 0.3, table = "steps", core = false, field_table = "hills", scheme = "rotation", radius = 1},
  {shape = "disks", particles = 7, density = 0.2, potential = "yukawa", cutoff = 4, radii = [0.6, 1], swaps = 0.3, walls = "ball", gravity = 0.3},
  {shape = "disks", particles = 8, density = 0.35, potential = "lj", cutoff = 3.5, pair_diameters = [2, 1.6, 1.76], pair_epsilons = [1, 1.5, 0.5], shares = [3, 1], swaps = 0.2, scheme = "newtonian"},
  {shape = "disks", particles = 7, density = 0.35, walls = "box", gravity = 0.4, scheme = "DirectTXY"},
  {shape = ["disks", "spheres"], particles = 6, density = 0.15, walls = "ball", trap = 0.1, scheme = "orbit"},
  {shape = "dimers", particles = 4, density = 0.25, potential = "well", walls = "slit"},
  {shape = "trimers", particles = 3, density = 0.2, potential = "lj", cutoff = 3.5, walls = "box", gravity = 0.2, scheme = "newtonian"},
]
)";

// Bodies with an axis of symmetry, with their sites in a plane, and with a handedness.
inline constexpr const char* kSystemsInSpace = R"(
case = [
  {shape = "dumbbells", particles = 6, density = 0.25, scheme = ["rigid", "newtonian", "ecmc-met", "metropolis"]},
  {shape = "bodies", sites = "-1,0,0,0.9;0.3,0,0,0.7;0.5,1,0,0.6;0.5,1,0.9,0.5", particles = 5, density = 0.2, scheme = "newtonian"},
  {shape = "bodies", sites = "1,0,0,1;-0.5,0.87,0,1;-0.5,-0.87,0,1", particles = 3, density = 0.15, walls = "slit", gravity = 0.2},
]
)";

// Tiles so small that most particles are frozen, and a chain meets an edge every few events.
inline constexpr const char* kTiledSystems = R"(
burn_in = 100
case = [
  {shape = "disks", particles = 16, density = 0.45, tile = 4, scheme = ["axes", "newtonian", "metropolis"]},
  {shape = "dimers", particles = 20, density = 0.35, tile = 5, voronoi = false},
  {shape = "disks", particles = 20, density = 0.25, tile = 5, potential = "lj", cutoff = 3, pair_diameters = [2, 1.6, 1.76], pair_epsilons = [1, 1.5, 0.5], swaps = 0.2, scheme = "rotation"},
  {shape = "dumbbells", bond = 1, particles = 36, density = 0.12, tile = 12, scheme = "newtonian"},
]
)";

// Each kind of pair and of shape, in a moving box.
inline constexpr const char* kSystemsAtPressure = R"(
burn_in = 200
case = [
  {shape = "disks", particles = 12, pressure = 1.5, radii = [1, 1.3], swaps = 0.2},
  {shape = "disks", particles = 12, pressure = 16, start = "hexagonal", scheme = "translation"},
  {shape = "dimers", particles = 12, pressure = 0.3, density = 0.3, potential = "lj", cutoff = 3, voronoi = false},
  {shape = "trimers", particles = 10, pressure = 0.4, density = 0.3, potential = "well", epsilon = 0.3},
  {shape = "dumbbells", bond = 1.2, particles = 12, pressure = 0.8},
]
)";

// Only with --thorough.
inline constexpr const char* kMoreSystemsAtPressure = R"(
case = [
  {shape = "disks", particles = 16, pressure = 2, scheme = ["axes", "rotation", "metropolis"]},
  {shape = "disks", particles = 16, pressure = 1, density = 0.4, table = "steps", core = false},
  {shape = "disks", particles = 20, pressure = 1.5, radii = [1, 0.8], pair_diameters = [2, 1.8, 0]},
  {shape = "spheres", particles = 32, pressure = 20, start = "fcc"},
  {shape = "spheres", particles = 24, pressure = 0.7, density = 0.2, potential = "yukawa", core = true, epsilon = -0.5, cutoff = 2.6},
  {shape = "dimers", particles = 12, pressure = 1, scheme = ["hybrid", "ecmc-met"]},
  {shape = "bodies", sites = "-1,0,0,0.9;0.3,0,0,0.7;0.5,1,0,0.6;0.5,1,0.9,0.5", particles = 12, pressure = 0.8},
]
)";

// Along density and along temperature.
inline constexpr const char* kAnnealedSystems = R"(
populations = 64
sweeps = 4
case = [
  {shape = "disks", particles = 2, density = 0.3},
  {shape = "spheres", particles = 2, density = 0.02, potential = "lj", cutoff = 3.5, temperature = 0.3},
  {shape = "dimers", particles = 2, density = 0.1},
  {shape = "disks", particles = 8, density = 0.55, radii = [1, 1.3], swaps = 0.2, replicas = 8192},
]
)";

// Only with --thorough.
inline constexpr const char* kCostlyAnnealedSystems = R"(
populations = 64
case = [
  {shape = "disks", particles = 72, density = 0.6},
  {shape = "spheres", particles = 60, density = 0.5544888, radii = [1, 1.4], q6 = false},
]
)";

// Only with --thorough: every other scheme and feature, in such tiles.
inline constexpr const char* kMoreTiledSystems = R"(
burn_in = 200
case = [
  {shape = "disks", particles = 16, density = 0.45, tile = 4, scheme = ["DirectTXY", "StraightT", "ReflectT", "DirectT", "StraightR", "DirectR"]},
  {shape = "disks", particles = 64, density = 0.55, tile = 4, speed = "gaussian", refresh_law = "exponential", refresh = 1},
  {shape = "disks", particles = 24, density = 0.45, tile = 6, radii = [1, 1.3], swaps = 0.3, scheme = ["newtonian", "metropolis"]},
  {shape = "disks", particles = 16, density = 0.2, tile = 8, walls = "ball", trap = 0.03, scheme = "orbit"},
  {shape = "disks", particles = 24, density = 0.35, tile = 6, walls = "slit", gravity = 0.2, potential = "well", scheme = "translation"},
  {shape = "dimers", particles = 24, density = 0.4, tile = 6, scheme = ["rotation", "rigid", "newtonian", "ecmc-met", "metropolis"]},
  {shape = "dimers", particles = 24, density = 0.25, tile = 6, potential = "lj", cutoff = 3.2, scheme = ["hybrid", "newtonian"]},
  {shape = "bodies", sites = "-1,0.3,1;0.4,0,0.7;0.9,1.4,0.5", particles = 28, density = 0.3, tile = 7, arm = 0.6, scheme = ["rigid", "newtonian", "ecmc-met"]},
  {shape = "spheres", particles = 56, density = 0.3, tile = 7, scheme = ["axes", "translation", "newtonian"]},
  {shape = "spheres", particles = 64, density = 0.15, tile = 8, potential = "lj", cutoff = 2.9, scheme = "newtonian"},
  {shape = "dumbbells", bond = 1, particles = 80, density = 0.12, tile = 10, scheme = ["rigid", "ecmc-met"]},
]
)";

// Only with --thorough.
inline constexpr const char* kMoreSystemsInSpace = R"(
case = [
  {shape = "dumbbells", bond = 1, particles = 8, density = 0.3, kernel = ["straight", "reflect"], arm = 0.3},
  {shape = "bodies", sites = "-1,0,0,0.9;0.3,0,0,0.7;0.5,1,0,0.6;0.5,1,0.9,0.5", particles = 5, density = 0.2, scheme = ["rigid", "ecmc-met", "metropolis"]},
  {shape = "bodies", sites = "0,-1,0,1;0,0,0,1;0,1,0,1", particles = 6, density = 0.25, field = 1, scheme = "newtonian"},
  {shape = "dumbbells", bond = 1.2, particles = 6, density = 0.12, potential = ["lj", "well"], cutoff = 3, scheme = ["rigid", "newtonian"]},
  {shape = "dumbbells", particles = 4, density = 0.15, walls = ["box", "ball"], gravity = 0.3, potential = "wca", scheme = ["rigid", "newtonian", "ecmc-met"]},
  {shape = "bodies", sites = "-1,0,0,0.9;0.3,0,0,0.7;0.5,1,0,0.6;0.5,1,0.9,0.5", particles = 3, density = 0.1, walls = "ball", trap = 0.1, table = "steps", core = false, scheme = "newtonian"},
]
)";

// Only with --thorough: more soft systems, under every scheme.
inline constexpr const char* kMoreSoftSystems = R"(
case = [
  {shape = "disks", particles = 7, density = 0.3, potential = ["wca", "well"], epsilon = 2, scheme = ["DirectTXY", "StraightT", "ReflectR", "newtonian", "metropolis"]},
  {shape = "disks", particles = 9, density = 0.9, potential = "harmonic", epsilon = 10, radii = [1, 1.4], swaps = 0.2, scheme = ["translation", "metropolis"]},
  {shape = "disks", particles = 8, density = 0.3, potential = ["well", "yukawa"], core = true, epsilon = -1, cutoff = 3.5},
  {shape = "disks", particles = 8, density = 0.35, pair_diameters = [2, 2.6, 2], swaps = 0.3},
  {shape = "disks", particles = 12, density = 0.6, radii = [1, 0.8], shares = [1, 3], pair_diameters = [2, 1.8, 0], swaps = 0.3},
  {shape = "disks", particles = 8, density = 0.35, radii = [1, 1], potential = "lj", cutoff = 3.5, pair_diameters = [0, 2, 0]},
  {shape = "disks", particles = 7, density = 0.35, walls = ["slit", "ball"], gravity = 0.4, scheme = ["StraightTXY", "translation", "rotation", "newtonian", "metropolis"]},
  {shape = "spheres", particles = 9, density = 0.2, walls = "box", potential = "well", radii = [0.7, 1], swaps = 0.3, field_table = "hills", scheme = ["axes", "newtonian"]},
  {shape = "spheres", particles = 7, density = 0.1, walls = "ball", trap = 0.2, potential = "lj", speed = "gaussian", scheme = ["translation", "orbit"]},
  {shape = ["dimers", "trimers"], particles = 4, density = 0.25, table = "steps", core = false, walls = "ball", trap = 0.05, scheme = ["rigid", "newtonian", "ecmc-met", "metropolis"]},
  {shape = "dimers", particles = 4, density = 0.25, potential = "lj", cutoff = 3.5, walls = "box", field = 1, scheme = ["hybrid", "rotation"]},
  {shape = "bodies", sites = "-1,0.3,1;0.4,0,0.7;0.9,1.4,0.5", particles = 4, density = 0.25, potential = "lj", cutoff = 3.5, walls = "slit", gravity = 0.3},
]
)";

// What a phase diagram needs: tethers, insertions, and the pressure tensor, where it is not
// isotropic.
inline constexpr const char* kSystemsOfPhases = R"(
case = [
  {shape = "disks", particles = 12, density = 0.6, start = "hexagonal", tether = 3, scheme = ["axes", "newtonian"]},
  {shape = "spheres", particles = 32, density = 0.5, start = "fcc", potential = "wca", tether = 20, q6 = false},
  {shape = "disks", particles = 12, density = 0.75, start = "hexagonal", aspect = 1.25, tensor = true, scheme = ["axes", "rotation"]},
  {shape = "dumbbells", particles = 5, density = 0.2, walls = "slit", aspect = 0.4, tensor = true, scheme = "newtonian"},
  {shape = "disks", particles = 40, potential = "well", temperature = 0.55, start = "slab", burn_in = 2000, target = "energy"},
  {shape = "spheres", particles = 12, density = 0.15, potential = "lj", cutoff = 3, temperature = 2, radii = [0.8, 1], insertions = 30, q6 = false},
  {shape = ["dimers", "trimers", "dumbbells"], particles = 8, density = 0.12, insertions = 30, tensor = true},
]
)";

// Each way of finding a plane: sharp and rounded in the plane and in space, and rods.
inline constexpr const char* kConvexSystems = R"(
burn_in = 100
case = [
  {shape = "polygons", corners = 4, particles = 9, density = 0.5, scheme = ["newtonian", "metropolis"]},
  {shape = "polygons", vertices = "0,0;2,0;0.3,1.1", rounding = 0.2, particles = 8, density = 0.35},
  {shape = "spherocylinders", length = 2, particles = 14, density = 0.25},
  {shape = "polyhedra", solid = "tetrahedron", particles = 16, density = 0.1, scheme = ["newtonian", "metropolis"]},
  {shape = "polyhedra", vertices = "0,0,0;1.6,0,0;0,1,0;0.2,0.3,0.9", rounding = 0.5, particles = 14, density = 0.16},
]
)";

// Only with --thorough.
inline constexpr const char* kMoreConvexSystems = R"(
burn_in = 200
case = [
  {shape = "polygons", corners = [3, 7], particles = 16, density = 0.6, arm = 0.4, refresh = 0.5},
  {shape = "polygons", corners = 4, particles = 16, density = 0.85, start = "square", rounding = [0, 0.01]},
  {shape = "polygons", corners = 5, particles = 20, pressure = 3},
  {shape = "spherocylinders", length = 4, particles = 36, density = 0.15, scheme = ["newtonian", "metropolis"]},
  {shape = "spherocylinders", length = 1, particles = 24, pressure = 0.5},
  {shape = "polyhedra", solid = ["cube", "octahedron"], particles = 20, density = 0.3, rounding = [0, 0.02]},
]
)";

// For the exact checks alone: the paper's systems, free orbits, and the searches of larger ones.
inline constexpr const char* kLargeSystems = R"(
case = [
  {shape = "disks", particles = [64, 201, 530], density = 0.708, scheme = "rotation"},
  {shape = "dimers", particles = [32, 301], density = 0.7},
  {shape = "dimers", particles = 8, density = 0.1, scheme = "rotation", refresh = inf},
  {shape = "spheres", particles = 470, density = 0.45},
  {shape = "trimers", particles = 90, density = 0.65},
  {shape = "spheres", particles = [200, 700], density = 0.5, polydispersity = 0.23, scheme = "newtonian", swaps = 0.2},
  {shape = "disks", particles = 300, density = 0.7, radii = [1, 4], shares = [9, 1]},
  {shape = "spheres", particles = [140, 400], density = 0.4, potential = "lj", scheme = "newtonian"},
  {shape = "disks", particles = [130, 250], density = 0.3, aspect = 2, potential = "well", radii = [1, 1.4], walls = "slit", gravity = 0.2},
  {shape = "dumbbells", particles = [70, 300], density = 0.4, scheme = "newtonian"},
  {shape = "polygons", corners = 4, particles = 225, density = 0.9, start = "square"},
  {shape = "spherocylinders", length = 10, particles = 144, density = 0.3},
  {shape = "disks", particles = 5000, density = 0.68, tile = 64, scheme = "axes"},
]
)";

// Systems with known values. --thorough runs each ten times as long.
inline constexpr const char* kKnownSystems = R"(
burn_in = 200
interval = 100
sweeps = 5e4
case = [
  {shape = "disks", particles = 2, density = 0.25, scheme = ["axes", "translation", "rotation", "newtonian"]},
  {shape = "spheres", particles = 2, density = 0.09, scheme = ["axes", "translation", "newtonian"], sweeps = 2e4},
  {shape = ["disks", "spheres"], particles = 2, density = 0.09, speed = "gaussian", sweeps = 2e4},
  {shape = "dimers", particles = 2, density = 0.1, scheme = ["rotation", "hybrid", "ecmc-met"], sweeps = 2e4},
  {shape = "disks", particles = 2, density = 0.1, potential = "power", scheme = "rotation", core = [false, true], sweeps = 1e4, interval = 10},
  {shape = "spheres", particles = 2, density = 0.01, potential = "power", sweeps = 4000, interval = 10},
  {shape = "dimers", particles = 2, density = 0.09, potential = "power", sweeps = 1e4, interval = 10},
  {shape = "disks", particles = 72, density = 0.65, scheme = ["rotation", "newtonian"], burn_in = 1000, sweeps = 1e4},
  {shape = "disks", particles = 72, density = 0.65, scheme = "newtonian", tile = 8, burn_in = 1000, sweeps = 5000},
  {shape = "disks", particles = 64, density = 0.708, scheme = "StraightTXY", refresh = 0.198, burn_in = 4000, interval = 15, sweeps = 15000},
  {shape = "dimers", particles = 32, density = 0.5, scheme = ["rotation", "hybrid"], voronoi = false, interval = 1, sweeps = 8000},
  {shape = "dimers", particles = 32, density = 0.5, scheme = "ecmc-met", refresh = 0.1, max_angle = "pi", voronoi = false, interval = 2, sweeps = 8000},
  {shape = "disks", particles = 32, density = 0.5, potential = "power", scheme = ["rotation", "newtonian"], interval = 4, sweeps = 4000},
  {shape = "dimers", particles = 2, density = 0.1, scheme = "rigid", sweeps = 2e4},
  {shape = "bodies", sites = "-1,0.3,1;0.4,0,0.7;0.9,1.4,0.5", particles = 2, density = 0.08, sweeps = 2e4},
  {shape = ["disks", "spheres"], particles = 2, density = 0.04, radii = [1, 1.4], scheme = "newtonian", sweeps = 1e4},
  {shape = "trimers", particles = 24, density = 0.5, interval = 4, sweeps = 8000},
  {shape = "bodies", sites = "-0.5,0,1;0.7,0,0.6", particles = 32, density = 0.5610887, interval = 0.7, sweeps = 2000},
  {shape = "disks", particles = 64, density = 0.65, radii = [1, 1.4], swaps = 0.1, burn_in = 1000, sweeps = 3000},
  {shape = "disks", particles = 32, density = 0.5, field = 1, field_waves = 4, scheme = ["translation", "newtonian"], interval = 4, sweeps = 4000},
  {shape = "dimers", particles = 2, density = 0.1, scheme = "newtonian", sweeps = 2e4},
  {shape = "bodies", sites = "-1,0.3,1;0.4,0,0.7;0.9,1.4,0.5", particles = 2, density = 0.08, scheme = "newtonian", sweeps = 2e4},
  {shape = "dimers", particles = 32, density = 0.5, scheme = "newtonian", voronoi = false, interval = 0.6, sweeps = 3000},
  {shape = "trimers", particles = 24, density = 0.5, scheme = "newtonian", interval = 2, sweeps = 5000},
  {shape = "bodies", sites = "-0.5,0,1;0.7,0,0.6", particles = 32, density = 0.5610887, scheme = "newtonian", interval = 0.5, sweeps = 2000},
  {shape = "disks", particles = 2, density = 0.04, potential = ["lj", "wca", "well", "harmonic"], epsilon = 2, scheme = "rotation", sweeps = 4000, interval = 10},
  {shape = "disks", particles = 2, density = 0.04, potential = "yukawa", cutoff = 6, epsilon = 2, scheme = "rotation", sweeps = 4000, interval = 10},
  {shape = "disks", particles = 2, density = 0.1, table = "steps", core = false, sweeps = 4000, interval = 10},
  {shape = "spheres", particles = 2, density = 0.015, potential = "lj", cutoff = 3.5, shift = false, pair_diameters = [2, 1.6, 1.76], pair_epsilons = [1, 1.5, 0.5], scheme = "newtonian", sweeps = 4000, interval = 10},
  {shape = "dimers", particles = 2, density = 0.08, potential = "lj", cutoff = 4, scheme = "rigid", sweeps = 4000, interval = 10},
  {shape = ["disks", "spheres"], particles = 2, density = 0.1, walls = "slit", gravity = 0.5, scheme = ["axes", "newtonian"], sweeps = 2000, interval = 1},
  {shape = ["disks", "spheres"], particles = 2, density = 0.05, walls = "ball", trap = 0.1, scheme = ["axes", "orbit"], sweeps = 2000, interval = 1},
  {shape = "disks", particles = 2, density = 0.1, radii = [1, 1.4], walls = "slit", field_table = "hills", scheme = "rotation", sweeps = 2000, interval = 1},
  {shape = "disks", particles = 4, density = 0.0005, walls = "slit", gravity = 0.03, burn_in = 4, sweeps = 100, interval = 0.05},
  {shape = "disks", particles = 6, density = 0.475, aspect = 9, walls = "box", scheme = "newtonian", sweeps = 500, interval = 1},
  {shape = ["dimers", "trimers"], particles = 4, density = 0.25, walls = "box", gravity = 0.3, scheme = "best", sweeps = 4000, interval = 1},
  {shape = "disks", particles = 2, pressure = 0.005, sweeps = 1e4, interval = 10},
  {shape = "spheres", particles = 2, pressure = 0.001, scheme = "metropolis", q6 = false, sweeps = 1e4, interval = 10},
  {shape = "spheres", particles = 64, pressure = 6.21555, q6 = false, interval = 10, sweeps = 3000},
  {shape = "disks", particles = 2, density = 0.19, aspect = 1.7320508, start = "hexagonal", tether = 3.7, scheme = "newtonian", sweeps = 1e4, interval = 2},
  {shape = "spheres", particles = 2, density = 0.05, start = "bcc", potential = "lj", cutoff = 2.6, tether = 2, q6 = false, sweeps = 1e4, interval = 2},
  {shape = "disks", particles = 2, density = 0.11, radii = [1, 1.2], insertions = 16, tensor = true, sweeps = 1e4, interval = 2},
  {shape = "spheres", particles = 2, density = 0.01, potential = "well", insertions = 16, tensor = true, q6 = false, sweeps = 2000, interval = 1},
  {shape = ["disks", "spheres"], particles = 2, density = 0.1, aspect = 0.5, walls = "slit", tensor = true, scheme = ["axes", "newtonian"], sweeps = 4000, interval = 4},
  {shape = "dumbbells", particles = 2, density = 0.03, scheme = ["rigid", "newtonian"], sweeps = 4000, interval = 10},
  {shape = "bodies", sites = "-1,0,0,0.9;0.3,0,0,0.7;0.5,1,0,0.6;0.5,1,0.9,0.5", particles = 2, density = 0.01, scheme = "rigid", sweeps = 4000, interval = 10},
  {shape = "dumbbells", particles = 64, density = 0.4, scheme = "newtonian", burn_in = 400, interval = 8, sweeps = 2000},
  {shape = "dumbbells", bond = 1.2, particles = 108, density = 0.3, scheme = "newtonian", burn_in = 100, interval = 8, sweeps = 200},
  {shape = "disks", particles = 36, density = 0.5379184, potential = "lj", epsilon = 1.2, scheme = "newtonian", interval = 8, sweeps = 1000},
  {shape = "disks", particles = 36, density = 0.4417865, potential = "well", scheme = "rotation", interval = 8, sweeps = 1000},
  {shape = "disks", particles = 36, density = 0.4417865, walls = "slit", gravity = 0.3, scheme = "newtonian", interval = 2, sweeps = 2000},
  {shape = "disks", particles = 48, density = 0.12, walls = "ball", trap = 0.1, scheme = "orbit", burn_in = 600, interval = 4, sweeps = 2000},
]
)";

inline constexpr const char* kKnownConvexSystems = R"(
burn_in = 100
interval = 10
sweeps = 4000
case = [
  {shape = "polygons", corners = [3, 4], particles = 2, density = 0.1},
  {shape = "polygons", vertices = "0,0;2,0;2.2,0.7;0.3,1.1", rounding = 0.2, particles = 2, density = 0.1},
  {shape = "spherocylinders", length = 3, particles = 2, density = 0.02},
  {shape = "polyhedra", solid = "cube", particles = 2, density = 0.03, sweeps = 1000},
]
)";

// Only with --thorough, at the lengths given.
inline constexpr const char* kCostlyConvexSystems = R"(
burn_in = 1000
interval = 40
case = [
  {shape = "polyhedra", solid = "cube", rounding = 0.3, particles = 2, density = 0.03, sweeps = 1e4},
  {shape = "polygons", corners = 4, particles = 2, pressure = 0.005, sweeps = 4e4},
  {shape = "polygons", corners = [4, 5], particles = 64, density = 0.65, sweeps = 1e4},
  {shape = "spherocylinders", length = 10, particles = 144, density = [0.1, 0.31], sweeps = 3000},
  {shape = "polyhedra", solid = "cube", particles = 100, density = 0.25, burn_in = 200, sweeps = 1000},
  {shape = "polyhedra", solid = "cube", particles = 64, density = 0.42, sweeps = 2000},
  {shape = "polyhedra", solid = "tetrahedron", particles = 100, density = 0.4, sweeps = 2000},
]
)";

// Only with --thorough, at the lengths given. The first reaches 3 parts in 1e5.
inline constexpr const char* kCostlyKnownSystems = R"(
shape = "disks"
scheme = "rotation"
burn_in = 1e4
interval = 200
case = [
  {particles = 72, density = 0.65, sweeps = 2.2e6},
  {particles = 72, density = 0.7, sweeps = 1e5},
  {particles = 72, density = 0.65, aspect = 0.8660254037844386, sweeps = 1e5},
  {particles = 870, density = 0.67, sweeps = 1e4},
  {particles = 64, density = 0.708, scheme = ["DirectT", "StraightR", "DirectR"], interval = 14, sweeps = 6e4},
  {shape = "dimers", particles = 32, density = 0.7, scheme = "hybrid", voronoi = false, interval = 80, sweeps = 2e5},
  {shape = "dimers", particles = 32, density = 0.7, scheme = "newtonian", voronoi = false, interval = 16, sweeps = 1e5},
  {shape = "spheres", particles = 60, density = 0.4520222, radii = [1, 1.4], scheme = "translation", swaps = [0, 0.05], burn_in = 2000, sweeps = 3e5},
  {shape = "spheres", particles = 100, density = 0.4500704, radii = [1, 1.4], scheme = "newtonian", burn_in = 2000, sweeps = 2e5},
  {shape = "spheres", particles = 256, pressure = 6.21555, scheme = "newtonian", burn_in = 1000, interval = 20, sweeps = 2e4},
  {shape = "dumbbells", particles = 64, density = 0.4, scheme = "rigid", kernel = ["direct", "straight"], burn_in = 600, interval = 12, sweeps = 1e4},
  {shape = "bodies", sites = "-2,0,0,1;0,0,0,1;2,0,0,1", particles = 80, density = 0.33, scheme = "rigid", burn_in = 1000, interval = 20, sweeps = 1e4},
  {shape = "spheres", particles = 256, number_density = 0.75, potential = "lj", scheme = "newtonian", burn_in = 300, interval = 8, sweeps = 4000},
  {shape = "spheres", particles = 500, number_density = 0.776, potential = "lj", temperature = 0.85, cutoff = 6, shift = false, scheme = "newtonian", burn_in = 400, interval = 8, sweeps = 1500},
  {shape = "spheres", particles = 500, number_density = 0.776, potential = "lj", temperature = 0.85, cutoff = 6, tail = true, scheme = "newtonian", burn_in = 400, interval = 8, sweeps = 500},
  {shape = "spheres", particles = 500, number_density = 1.2, potential = "lj", temperature = 1.028, pair_diameters = [2, 1.6, 1.76], pair_epsilons = [1, 1.5, 0.5], shares = [4, 1], scheme = "newtonian", burn_in = 800, interval = 16, sweeps = 800},
  {shape = "spheres", particles = 500, density = 0.4, potential = "wca", temperature = 0.9, scheme = "newtonian", burn_in = 300, interval = 8, sweeps = 2000},
  {shape = "spheres", particles = 505, density = 0.35, potential = "well", temperature = 2, scheme = "newtonian", burn_in = 400, interval = 20, sweeps = 4000},
  {shape = "spheres", particles = 500, density = 0.3575, aspect = 1.6923, walls = "slit", scheme = "newtonian", burn_in = 600, interval = 1, sweeps = 6000},
]
)";

}  // namespace chainswarm
