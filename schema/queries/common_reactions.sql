-- The reactions that occur most often, and how well their networks do
SELECT spec, reaction, count(*) AS networks, round(avg(score), 4) AS mean_score
FROM results
JOIN network_reactions USING (network_id)
JOIN reactions ON reactions.id = reaction_id
GROUP BY spec, reaction
ORDER BY spec, networks DESC
