"""terapart.pymetis beside the real one."""
import inspect
import itertools
import unittest

import numpy as np
import pymetis as real

from terapart import pymetis as ours

SIDE = 60
CORNERS = [x * (SIDE + 1) + y for x in range(SIDE) for y in range(SIDE)]
QUADS = [[corner, corner + 1, corner + SIDE + 2, corner + SIDE + 1] for corner in CORNERS]
MIXED = QUADS[SIDE:] + [triangle for a, b, c, d in QUADS[:SIDE] for triangle in ([a, b, c], [a, c, d])]
NODAL_EDGES = {(min(pair), max(pair)) for quad in QUADS for pair in itertools.combinations(quad, 2)}


def lists_of(edges):
    lists = [[] for _ in range(np.max(list(edges)) + 1)]
    for one, other in edges:
        lists[one].append(other)
        lists[other].append(one)
    return lists


def dual_edges(elements, common):
    around = {}
    for element, nodes in enumerate(elements):
        for node in nodes:
            around.setdefault(node, []).append(element)
    pairs = {pair for group in around.values() for pair in itertools.combinations(group, 2)}
    return [(one, other) for one, other in pairs if len({*elements[one]} & {*elements[other]}) >= common]


def cut_of(parts, edges):
    return sum(parts[one] != parts[other] for one, other in edges)


def most_neighbors(parts, edges):
    pairs = {frozenset((parts[one], parts[other])) for one, other in edges if parts[one] != parts[other]}
    return np.bincount([part for pair in pairs for part in pair]).max()


class Pymetis(unittest.TestCase):
    def test_names_and_values(self):
        self.assertEqual(set(real.__all__) - set(ours.__all__), {"verify_nd"})
        for name in ("CType", "DebugLevel", "GType", "IPType", "OPType", "ObjType", "OptionKey", "PType", "RType"):
            theirs = getattr(real, name)
            values = {member: int(getattr(theirs, member)) for member in dir(theirs) if member.isupper()}
            self.assertEqual(dict(getattr(ours, name).__members__), values)
        self.assertEqual(ours.MeshPartition._fields, real.MeshPartition._fields)
        self.assertIs(type(ours.version), type(real.version))
        self.assertLessEqual(ours.version_tuple, real.version_tuple)

    def test_signatures(self):
        def defaults(function):
            return [(name, each.default) for name, each in inspect.signature(function).parameters.items()]

        self.assertEqual(defaults(ours.part_mesh), defaults(real.part_mesh))
        self.assertEqual(defaults(ours.nested_dissection), defaults(real.nested_dissection))
        self.assertLessEqual(set(defaults(real.part_graph)), set(defaults(ours.part_graph)))

    def test_empty_lists_are_absent(self):
        path = [[1], [0, 2], [1, 3], [2]]
        for module in (real, ours):
            self.assertEqual(module.part_graph(2, path, vweights=[], eweights=[], tpwgts=[]).edge_cuts, 1)
            self.assertEqual(sorted(module.nested_dissection(path, vweights=[])[0]), [0, 1, 2, 3])
            self.assertEqual(module.part_mesh(2, QUADS, tpwgts=[]), module.part_mesh(2, QUADS))

    def test_a_mesh_by_its_nodes(self):
        theirs, found = real.part_mesh(16, QUADS), ours.part_mesh(16, QUADS)
        for each in (theirs, found):
            self.assertEqual(each.edge_cuts, cut_of(each.vertex_part, NODAL_EDGES))
            self.assertLessEqual(np.bincount(each.vertex_part).max(), 1.03 * np.ceil((SIDE + 1) ** 2 / 16))
            self.assertTrue(all(part in [each.vertex_part[node] for node in quad]
                                for part, quad in zip(each.element_part, QUADS, strict=True)))
        print(f"nodal cut {found.edge_cuts}, against {theirs.edge_cuts}")
        self.assertLessEqual(found.edge_cuts, 1.05 * theirs.edge_cuts)

    def test_a_mixed_mesh_by_its_elements(self):
        shares = [0.1, 0.2, 0.3, 0.4]
        for common in (1, 2):
            theirs, found = (module.part_mesh(4, MIXED, None, shares, module.GType.DUAL, common)
                             for module in (real, ours))
            edges = dual_edges(MIXED, common)
            self.assertEqual(found.edge_cuts, cut_of(found.element_part, edges))
            self.assertEqual(len(found.vertex_part), len(theirs.vertex_part))
            for each in (theirs, found):
                np.testing.assert_allclose(np.bincount(each.element_part) / len(MIXED), shares, atol=0.03)
            print(f"dual cut {found.edge_cuts}, against {cut_of(theirs.element_part, edges)}")
            self.assertLessEqual(found.edge_cuts, 1.05 * cut_of(theirs.element_part, edges))

    def test_the_ends_of_the_range(self):
        for parts, mesh in ((1, QUADS), (2, [])):
            theirs, found = real.part_mesh(parts, mesh), ours.part_mesh(parts, mesh)
            self.assertEqual(found, (theirs.edge_cuts, list(theirs.element_part), list(theirs.vertex_part)))

    def test_minconn(self):
        cube = np.arange(20 ** 3).reshape(20, 20, 20)
        edges = [edge for axis in range(3) for turned in [cube.swapaxes(0, axis)]
                 for edge in zip(turned[:-1].ravel().tolist(), turned[1:].ravel().tolist())]
        lists = lists_of(edges)

        def neighbors_with(module, minconn):
            found = [module.part_graph(50, lists, options=module.Options(minconn=minconn, seed=seed))
                     for seed in range(5)]
            self.assertEqual([each.edge_cuts for each in found], [cut_of(each.vertex_part, edges) for each in found])
            return np.mean([most_neighbors(each.vertex_part, edges) for each in found])

        counts = {module: (neighbors_with(module, 0), neighbors_with(module, 1)) for module in (ours, real)}
        print("most neighbours without and with minconn: {} and {}, against {} and {}".format(
            *counts[ours], *counts[real]))
        self.assertLess(counts[ours][1], counts[ours][0])
        self.assertLessEqual(counts[ours][1], counts[real][1] + 1)


if __name__ == "__main__":
    print("pymetis", real.version, flush=True)
    unittest.main()
