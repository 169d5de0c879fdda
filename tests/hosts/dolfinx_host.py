"""DOLFINx distributes a mesh of tetrahedra with its ParMETIS partitioner."""
from dolfinx import graph, mesh
from mpi4py import MPI

SIDE = 30
world = MPI.COMM_WORLD
partitioner = mesh.create_cell_partitioner(graph.partitioner_parmetis(), mesh.GhostMode.shared_facet, 2)
box = mesh.create_box(world, [[0, 0, 0], [1, 1, 1]], [SIDE] * 3, partitioner=partitioner)

cells = box.topology.index_map(3)
assert cells.size_global == 6 * SIDE**3
assert 0 < cells.size_local <= 1.02 * cells.size_global / world.size + 1
assert world.allreduce(cells.num_ghosts) <= 1.1 * (world.size - 1) * 4 * SIDE**2, "slices would do as well"
