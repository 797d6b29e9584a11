import json
import unittest

import incremental
import score

INT = {"role": "declared", "type": "Int", "mode": "cached", "params": ["Int"] * 3}
ARM = {"kinds": ["R"], "positions": [], "copy": False, "body": {"op": "param", "index": 2}}
GRAMMAR = {
    "kinds": [{"name": "R", "fields": []}],
    "attributes": [INT | {"name": "f", "arms": [ARM]}],
}


def cases(*lasts):
    script = [{"op": "ask", "node": 0, "attr": "f", "args": [0, 0, last]} for last in lasts]
    tree = [{"id": 0, "kind": "R", "fields": {}}]
    run = {"op": "run", "grammar": 0, "tree": tree, "named": {}, "script": script}
    return list(score.Reader().cases(map(json.dumps, [{"op": "load", "grammars": [GRAMMAR]}, run])))


class Mutants(unittest.TestCase):
    all = {one.name: one for one in incremental.mutants()}

    def named(self, start):
        return next(one for name, one in self.all.items() if name.startswith(start))

    def test_each_slip_compiles_and_each_equivalent_exists(self):
        self.assertTrue(all(one.code() for one in self.all.values() if one.part == "slips"))
        self.assertEqual(score.equivalent() - set(self.all), set())

    def test_only_a_case_that_shows_a_mutant_kills_it(self):
        slip = self.named("third-argument")
        self.assertIsNone(score.killer(slip, cases(1, 1)))
        self.assertIsNotNone(score.killer(slip, cases(1, 2)))

    def test_a_mechanical_mutant_is_tried_where_its_statement_is_reached(self):
        self.assertIsNotNone(
            score.killer(
                self.named(
                    'equation: if node.kind in arm["kinds"]: :: node.kind in arm["kinds"] -> False'
                ),
                cases(1),
            )
        )
        self.assertIsNone(score.killer(self.named("iterate:"), cases(1)))
