"""The 0-1 ILP gate model of Chattopadhyay, Chandak and Chakraborty, "Complexity Analysis of
Reversible Logic Synthesis" (2014), section 5.

Each stage routes its target, and for a Fredkin gate a partner, to fixed positions. A Toffoli or
Fredkin module acts there when its enable bit and its controls hold, and the results are routed
back. The objective is the number of enabled stages, or their cost. The paper permutes all lines to
bring the target last; selecting only the one or two lines that can change allows the same gates
without the (n-1)! equivalent orders of the rest. A Peres module is added in the same style.

Every constraint is a 0-1 inequality that defines a module's output from its inputs, so the
solutions are the circuits.
"""

from __future__ import annotations

from collections.abc import Sequence

from revexact.encoders.rows import RowEncoding
from revexact.encoders.slot import Slot
from revexact.model.constraints import FALSE, TRUE


class GateIlpEncoding(RowEncoding):
    needs_enable_bits = True

    def _constrain_function(self) -> None:
        self._routes = {slot: self._target_selection(slot) for slot in self.slots}
        super()._constrain_function()

    def _target_selection(self, slot: Slot) -> tuple[list[int], list[int]]:
        """For each line, whether it is routed to the last position, and to the one before it."""
        last, partner = [[chosen] for chosen in slot.single], [[chosen] for chosen in slot.second]
        for (low, high), chosen in slot.pair.items():
            last[high].append(chosen)
            partner[low].append(chosen)
        return list(map(self.model.any_of, last)), list(map(self.model.any_of, partner))

    def _add_step(self, slot: Slot, before: Sequence[int], after: Sequence[int]) -> None:
        model, (to_last, to_partner) = self.model, self._routes[slot]
        last, partner = self._routed(to_last, before), self._routed(to_partner, before)
        passes = [-slot.blocks(line, value) for line, value in enumerate(before)]
        fires = self._conditional_and([slot.active, *passes])
        new_last, new_partner = self._routed(to_last, after), self._routed(to_partner, after)
        model.add_equal(new_last, last, -fires)
        # The Toffoli module.
        model.add_equal(new_last, -last, fires, -slot.swap)
        # The Fredkin module.
        model.add_equal(new_last, partner, fires, slot.swap)
        model.add_equal(new_partner, last, fires, slot.swap)
        model.add_equal(new_partner, partner, -fires, slot.swap)
        if slot.peres != FALSE:
            shared = model.all_of(map(model.any_of, zip(passes, slot.second, strict=True)))
            for split in (TRUE, FALSE):
                for held in (TRUE, FALSE):
                    case = (slot.peres, split * slot.split, held * shared)
                    model.add_equal(new_partner, split * held * partner, *case)
        for line in self.lines:
            model.add_equal(before[line], after[line], -to_last[line], -to_partner[line])

    def _routed(self, selected: Sequence[int], state: Sequence[int]) -> int:
        if set(selected) == {FALSE}:
            return FALSE
        value = self.model.new_variable()
        for chosen, literal in zip(selected, state, strict=True):
            self.model.add_equal(value, literal, chosen)
        return value

    def _conditional_and(self, literals: Sequence[int]) -> int:
        result = self.model.new_variable()
        for literal in literals:
            self.model.add_linear([(1, result), (-1, literal)], at_most=0)
        total = [(1, literal) for literal in literals]
        self.model.add_linear([*total, (-1, result)], at_most=len(literals) - 1)
        return result
