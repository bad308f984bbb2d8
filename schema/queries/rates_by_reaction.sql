-- One row for each reaction of the analysed networks, with its rate and sensitivity
SELECT
    spec, network_id, reaction,
    json_extract(rates, '$[' || position || ']') AS rate,
    json_extract(sensitivities, '$[' || position || ']') AS sensitivity
FROM ranking
JOIN network_reactions USING (network_id)
JOIN reactions ON reactions.id = reaction_id
WHERE is_default AND sensitivities IS NOT NULL
ORDER BY spec, score DESC, network_id, position
