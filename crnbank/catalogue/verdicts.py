"""Stored verdicts on one spec's claim for every input."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from crnbank.catalogue.store import Store
from crnbank.model.results.proof import Proof


@dataclass(frozen=True)
class Verdicts:
    store: Store
    problem_id: int
    formulas_digest: str

    def lacking(self, ids: Sequence[int], seconds: float) -> dict[int, str]:
        """Entries among `ids` with no verdict, or one left open in less time; smallest first."""
        query = """SELECT e.network_id, reactions FROM entries e
            JOIN networks ON networks.id = e.network_id
            LEFT JOIN verdicts v ON v.formulas_digest = ? AND v.network_id = e.network_id
            WHERE problem_id = ? AND e.network_id IN (SELECT value FROM json_each(?))
                AND (verdict IS NULL OR (verdict = 'open' AND seconds_allowed < ?))
            ORDER BY num_species, num_reactions, reactions"""
        values = (self.formulas_digest, self.problem_id, json.dumps(list(ids)), seconds)
        return dict(self.store.execute(query, values))

    def add(self, network_id: int, proof: Proof, seconds: float) -> None:
        """Only an open verdict is ever replaced."""
        parameters = None if proof.parameters is None else json.dumps(proof.parameters)
        reason = proof.wrong_run and f"a run {proof.wrong_run.outcome}"
        if proof.verdict == "open":
            reason = f"{proof.reason}; {proof.checked}"
        self.store.execute(
            """INSERT INTO verdicts
                (formulas_digest, network_id, verdict, parameters, reason, seconds_allowed)
            VALUES (?, ?, ?, ?, ?, ?)
            ON CONFLICT (formulas_digest, network_id) DO UPDATE SET verdict = excluded.verdict,
                parameters = excluded.parameters, reason = excluded.reason,
                seconds_allowed = max(seconds_allowed, excluded.seconds_allowed)
            WHERE verdict = 'open'""",
            (self.formulas_digest, network_id, proof.verdict, parameters, reason, seconds),
        )
