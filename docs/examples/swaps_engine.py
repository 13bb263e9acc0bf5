"""An engine of your own: it sorts a permutation's rows by exchanging two at a time."""

import revexact
from revexact import Gate


class Swaps(revexact.Engine):
    name, help = "swaps", "Sorts the rows, with one full-width gate for each exchange"

    def refusal(self, problem, settings):
        widest = Gate.toffoli(0, negative=range(1, problem.lines))
        if problem.permutation is None or widest not in problem.library:
            return "swaps needs a permutation and wide gates. Add --negative-controls"
        return None

    def run(self, problem, settings, tracker):
        images, lines, gates = list(problem.permutation), range(problem.lines), []
        for row in reversed(range(len(images))):
            tracker.keep_alive()
            while (word := images[row]) != row:
                # Bits are cleared before any is set, so no step meets a finished row.
                wrong = word & ~row or row & ~word
                bit = wrong & -wrong
                target = problem.lines - bit.bit_length()
                zeros = [i for i in lines if i != target and not word >> (lines[-1] - i) & 1]
                gates.append(Gate.toffoli(target, set(lines) - {target}, zeros))
                images = [{word: word ^ bit, word ^ bit: word}.get(w, w) for w in images]
        tracker.offer(problem.circuit(reversed(gates)))


revexact.register_engine(Swaps)
