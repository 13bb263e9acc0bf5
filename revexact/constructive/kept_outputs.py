"""Targets that start at 0 can hold products for later ones to read, and nothing has to undo those.

Sums of the outputs are brought into echelon form, by the last product of each. Once that product is
made, the sum's target holds all of it, and the product is that target plus some earlier terms. An
adder then needs one Toffoli gate a bit and no ancilla. CNOTs turn the sums back into the outputs.
"""

from __future__ import annotations

from functools import reduce
from operator import xor

from revexact.constructive.network_gates import Wiring
from revexact.constructive.products import ONE, Products, Sum
from revexact.constructive.room import Room
from revexact.core.gates import Gate
from revexact.runtime.tracker import KeepAlive, watched


def gates_on_targets(products: Products, room: Room, alive: KeepAlive) -> list[Gate] | None:
    """None if no product can be kept so, or if the others find too few clean lines."""
    inner = products.inner()
    sums, last_of, cnots = list(products.outputs), dict[int, int](), list[Gate]()
    open_outputs = list(range(len(sums)))
    # A product that no other reads may come at any time, and so counts as the last.
    for product in watched(
        sorted(products.factors, key=lambda each: (each in inner, -each)), alive, 100
    ):
        if users := [output for output in open_outputs if product in sums[output]]:
            last_of[product] = own = min(users, key=lambda output: len(sums[output]))
            open_outputs.remove(own)
            for output in set(users) - {own}:
                sums[output] ^= sums[own]
                cnots.append(Gate.toffoli(room.targets[output], [room.targets[own]]))

    spelling, held = dict[int, Sum](), dict[int, int]()

    def spelt(terms: Sum) -> Sum:
        return reduce(xor, (spelling.get(term, Sum([term])) for term in terms), Sum())

    factors = {}
    for product, own_factors in watched(products.factors.items(), alive, 100):
        factors[product] = tuple(map(spelt, own_factors))
        if product in inner and product in last_of:
            output = last_of[product]
            held[-product] = room.targets[output]  # a term that is no input and no product
            spelling[product] = spelt(sums[output] - {product, ONE}) ^ {-product}
    kept = Products(products.inputs, factors, tuple(sums))
    still_inner = kept.inner()
    if not held or len(still_inner) > len(room.clean):
        return None
    needed = still_inner.union(*sums)
    moves = [product for product in factors if product in needed]
    moves += [product for product in moves[::-1] if product in still_inner]
    wiring = Wiring(kept, room, held=held)
    gates = wiring.pebbled(moves, alive)
    return gates + cnots[::-1] if wiring.fits else None
