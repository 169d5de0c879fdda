! Calls METIS's Fortran names on two pairs of triangles, counting from 1. Stops with a code if a check fails.
program client
  implicit none
  integer :: options(40), cut, elements(4), nodes(6), perm(4), iperm(4)
  integer :: eptr(5) = [1, 4, 7, 10, 13], eind(12) = [1, 2, 4, 2, 5, 4, 2, 3, 5, 3, 6, 5]
  integer :: xadj(5) = [1, 2, 4, 6, 7], adjncy(6) = [2, 1, 3, 2, 4, 3]
  integer :: ones(6) = 1
  real :: shares(2) = [0.5, 0.5], ratio(1) = [1.001]

  call METIS_SetDefaultOptions(options)
  options(18) = 1
  call METIS_PartGraphKway(4, 1, xadj, adjncy, ones, ones, ones, 2, shares, ratio, options, cut, elements)
  if (cut /= 1 .or. sum(elements) /= 6) stop 1
  elements = 0
  call METIS_PartMeshDual(4, 6, eptr, eind, ones, ones, 2, 2, shares, options, cut, elements, nodes)
  if (cut /= 1 .or. sum(elements) /= 6 .or. nodes(1) /= elements(1)) stop 2
  call METIS_NodeND(4, xadj, adjncy, ones, options, perm, iperm)
  if (any(perm(iperm) /= [1, 2, 3, 4])) stop 3
end program client
