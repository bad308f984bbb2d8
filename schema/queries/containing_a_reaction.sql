-- Networks that contain the reaction A + B -> X + X
SELECT spec, network_id, round(score, 4) AS score, results.reactions
FROM results
JOIN network_reactions USING (network_id)
JOIN reactions ON reactions.id = reaction_id
WHERE reaction = 'A + B -> X + X'
ORDER BY score DESC
