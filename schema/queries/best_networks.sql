-- The ten best networks of each spec
SELECT spec, network_id, round(score, 4) AS score, reactions, rates
FROM (
    SELECT *, row_number() OVER (PARTITION BY spec ORDER BY score DESC, reactions) AS place
    FROM results
    WHERE score IS NOT NULL
)
WHERE place <= 10
ORDER BY spec, place
