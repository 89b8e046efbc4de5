"""A graph that declares far more vertices than it uses, so that it is large only to the budget."""
import random


def matrix_market(vertices, used, edges):
    """Random edges among `used` vertices, which lie at both ends of the range and in its middle."""
    draw = random.Random(vertices)
    run = used // 3
    ids = [first + i for first in (1, vertices // 2, vertices + 1 - run) for i in range(run)]
    pairs = {(max(pair), min(pair))
             for pair in zip(draw.choices(ids, k=edges), draw.choices(ids, k=edges))
             if pair[0] != pair[1]}
    return (f"%%MatrixMarket matrix coordinate pattern symmetric\n{vertices} {vertices} "
            f"{len(pairs)}\n" + "".join(f"{u} {v}\n" for u, v in pairs))
