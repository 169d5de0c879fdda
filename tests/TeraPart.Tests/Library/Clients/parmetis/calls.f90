! Partitions and orders a ring, which counts from 1. The first rank of a reversed communicator has no vertices.
program ring
  use mpi
  implicit none
  integer, parameter :: each = 60, k = 4
  integer :: comm, rank, ranks, code, own, total, v, cut, sizes(32), counts(k), all_counts(k), position_sum
  integer, allocatable :: dist(:), xadj(:), adjncy(:), part(:), order(:)
  integer :: options(4) = 0, unused(1) = 0
  integer, external :: ParMETIS_V3_PartKway, ParMETIS_V3_NodeND

  call MPI_Init(code)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, code)
  call MPI_Comm_split(MPI_COMM_WORLD, 0, -rank, comm, code)
  call MPI_Comm_rank(comm, rank, code)
  call MPI_Comm_size(comm, ranks, code)
  dist = [1, (1 + each * v, v = merge(1, 0, ranks == 1), max(1, ranks - 1))]
  own = dist(rank + 2) - dist(rank + 1)
  total = dist(ranks + 1) - 1
  xadj = [(1 + 2 * v, v = 0, own)]
  adjncy = [(modulo(v - 2, total) + 1, modulo(v, total) + 1, v = dist(rank + 1), dist(rank + 2) - 1)]
  allocate (part(own), order(own))

  code = ParMETIS_V3_PartKway(dist, xadj, adjncy, unused, unused, 0, 1, 1, k, [(1.0 / k, v = 1, k)], [1.0], options, &
                              cut, part, comm)
  if (code /= 1 .or. cut /= k) error stop 'the ring is not cut into arcs'
  counts = [(count(part == v), v = 1, k)]
  call MPI_Allreduce(counts, all_counts, k, MPI_INTEGER, MPI_SUM, comm, code)
  if (any(all_counts /= total / k)) error stop 'the blocks are not equal'

  code = ParMETIS_V3_NodeND(dist, xadj, adjncy, 1, options, order, sizes, comm)
  if (code /= 1) error stop 'there is no order'
  call MPI_Allreduce([sum(order)], all_counts, 1, MPI_INTEGER, MPI_SUM, comm, code)
  position_sum = all_counts(1)
  if (position_sum /= total * (total + 1) / 2) error stop 'the order is no permutation'
  call MPI_Finalize(code)

  ! This would tell of any flag that the library's arithmetic had left set.
  stop
end program
