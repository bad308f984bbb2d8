-- Networks in which no species makes more of itself
SELECT spec, network_id, round(score, 4) AS score, reactions
FROM results
WHERE NOT EXISTS (
    SELECT 1
    FROM network_reactions JOIN stoichiometry USING (reaction_id)
    WHERE network_id = results.network_id AND produced > consumed AND consumed > 0
)
ORDER BY score DESC
