"""usage: networkit_peer.py EDGES NAME SEED SHARE.el...

Writes what NetworKit's NAMESparsifier keeps of an undirected list of numbered edges, at each share
that a file's name gives. The cut through its scores is made here, with ties broken at random,
because its own keeps all the ties and so misses the size.
"""
# mypy: disable-error-code="import"
import pathlib
import sys

import networkit
import numpy


def main(file: str, name: str, seed: str, *outputs: str) -> None:
    networkit.setNumberOfThreads(1)
    networkit.setSeed(int(seed), False)
    edges = numpy.loadtxt(file, dtype=numpy.uint64, ndmin=2)
    ids, ends = numpy.unique(edges, return_inverse=True)
    pairs = ends.reshape(edges.shape).tolist()
    graph = networkit.Graph(len(ids))
    for pair in pairs:
        graph.addEdge(*pair)
    graph.indexEdges()
    kind = getattr(networkit.sparsification, name + "Sparsifier")
    sparsifier = kind(0.6, 5) if name == "ForestFire" else kind()
    scores = numpy.array(sparsifier.scores(graph))[[graph.edgeId(*pair) for pair in pairs]]
    order = numpy.lexsort((numpy.random.default_rng(int(seed)).random(len(edges)), -scores))
    for output in outputs:
        count = round(float(pathlib.Path(output).stem) * len(edges))
        numpy.savetxt(output, edges[order[:count]], fmt="%d")


if __name__ == "__main__":
    main(*sys.argv[1:])
