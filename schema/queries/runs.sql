-- Every run, with what it takes to repeat it
SELECT runs.id, command, name AS spec, started_at, seconds, status, seed, options, versions
FROM runs JOIN specs ON specs.id = spec_id
ORDER BY runs.id
