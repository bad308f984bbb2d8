-- What the leaders lose on the validation cases
SELECT
    spec, network_id, round(score, 4) AS score, round(validation_score, 4) AS validation,
    round(score - validation_score, 4) AS loss, reactions
FROM results
WHERE validation_score IS NOT NULL
ORDER BY spec, validation_score DESC
