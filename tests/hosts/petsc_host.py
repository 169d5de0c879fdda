"""PETSc's MatPartitioning and its distribution of a DMPlex, both through ParMETIS's calls."""
import numpy as np
from mpi4py import MPI
from petsc4py import PETSc

SIDE, BLOCKS, CUBE = 300, 8, 24
world = MPI.COMM_WORLD


def neighbors(vertex):
    x, y = vertex % SIDE, vertex // SIDE
    steps = [(-1, x > 0), (1, x < SIDE - 1), (-SIDE, y > 0), (SIDE, y < SIDE - 1)]
    return [vertex + step for step, is_inside in steps if is_inside]


def partition_a_matrix():
    matrix = PETSc.Mat().createAIJ([SIDE * SIDE] * 2, nnz=(5, 5))
    for row in range(*matrix.getOwnershipRange()):
        columns = [row, *neighbors(row)]
        matrix.setValues(row, columns, np.ones(len(columns)))
    matrix.assemble()
    PETSc.Options().insertString(f"-mat_partitioning_type parmetis -mat_partitioning_nparts {BLOCKS}")
    partitioning = PETSc.MatPartitioning().create()
    partitioning.setAdjacency(matrix)
    partitioning.setFromOptions()
    own = PETSc.IS()
    partitioning.apply(own)

    blocks = np.concatenate(world.allgather(own.getIndices())).reshape(SIDE, SIDE)
    sizes = np.bincount(blocks.ravel())
    cut = (blocks[1:] != blocks[:-1]).sum() + (blocks[:, 1:] != blocks[:, :-1]).sum()
    assert len(sizes) == BLOCKS and sizes.max() <= 1.05 * sizes.mean()
    assert cut <= 5 * SIDE, "eight tiles would cut four sides"


def distribute_a_mesh():
    mesh = PETSc.DMPlex().createBoxMesh([CUBE] * 3, simplex=False)
    mesh.getPartitioner().setType("parmetis")
    mesh.distribute()

    first_cell, end_cell = mesh.getHeightStratum(0)
    first_face, end_face = mesh.getHeightStratum(1)
    foreign = mesh.getPointSF().getGraph()[1]
    cells = world.allgather(end_cell - first_cell)
    shared_faces = world.allreduce(int(((foreign >= first_face) & (foreign < end_face)).sum()))
    assert sum(cells) == CUBE**3 and max(cells) <= 1.05 * CUBE**3 / world.size + 1
    assert 0 < shared_faces <= 1.1 * (world.size - 1) * CUBE**2, "slices would do as well"


partition_a_matrix()
distribute_a_mesh()
