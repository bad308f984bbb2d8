-- How many networks of each size, and the best score
SELECT spec, num_species, num_reactions, count(*) AS networks, round(max(score), 4) AS best
FROM results
GROUP BY spec, num_species, num_reactions
