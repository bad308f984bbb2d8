DROP VIEW results;
DROP VIEW ranking;

ALTER TABLE specs ADD COLUMN large_digest VARCHAR DEFAULT '' NOT NULL;
ALTER TABLE specs ADD COLUMN formulas_digest VARCHAR DEFAULT '' NOT NULL;
ALTER TABLE entries ADD COLUMN always_right BOOLEAN;
ALTER TABLE scores ADD COLUMN score_error FLOAT DEFAULT '0.0' NOT NULL;
ALTER TABLE scores ADD COLUMN untuned_score_error FLOAT DEFAULT '0.0' NOT NULL;
ALTER TABLE scores ADD COLUMN value_error FLOAT DEFAULT '0.0' NOT NULL;
ALTER TABLE scores ADD COLUMN run_length INTEGER;
ALTER TABLE tunings ADD COLUMN value_error FLOAT DEFAULT '0.0' NOT NULL;
ALTER TABLE tunings ADD COLUMN score_error FLOAT DEFAULT '0.0' NOT NULL;

-- These lost their expected time for leaving a named species unused, and are to be redone.
DELETE FROM analyses WHERE note LIKE '%in the initial counts is not a species of the network%';

CREATE TABLE large_scores (
    scoring_id INTEGER NOT NULL,
    network_id INTEGER NOT NULL,
    large_digest VARCHAR NOT NULL,
    score FLOAT,
    error FLOAT,
    runs INTEGER NOT NULL,
    note VARCHAR,
    run_length INTEGER NOT NULL,
    CONSTRAINT pk_large_scores PRIMARY KEY (scoring_id, network_id, large_digest),
    CONSTRAINT fk_large_scores_scorings FOREIGN KEY(scoring_id) REFERENCES scorings (id),
    CONSTRAINT fk_large_scores_networks FOREIGN KEY(network_id) REFERENCES networks (id)
);

CREATE TABLE verdicts (
    formulas_digest VARCHAR NOT NULL,
    network_id INTEGER NOT NULL,
    verdict VARCHAR NOT NULL,
    parameters VARCHAR,
    reason VARCHAR,
    seconds_allowed FLOAT NOT NULL,
    CONSTRAINT pk_verdicts PRIMARY KEY (formulas_digest, network_id),
    CONSTRAINT ck_verdicts_verdict CHECK (verdict IN ('proved', 'refuted', 'open')),
    CONSTRAINT fk_verdicts_networks FOREIGN KEY(network_id) REFERENCES networks (id)
);

CREATE VIEW ranking AS
SELECT
    specs.name AS spec, e.network_id, networks.reactions, e.num_species, e.num_reactions,
    e.min_steps, s.untuned_score, s.score, s.rates, a.validation_score,
    coalesce(e.always_right, s.always_right) AS always_right,
    a.robust_score, a.expected_time, a.terminates, a.sensitivities, a.halved_scores,
    a.doubled_scores, a.at_bound, a.switched_off, s.cap_reached, s.unscored_reason,
    a.note AS analysis_note, e.min_steps IS NOT NULL AS satisfies, e.added, e.fault,
    g.objective, nullif(g.output, '') AS output, s.value, g.horizon, g.min_rate, g.max_rate,
    g.id = specs.scoring_id AS is_default, specs.id AS spec_id, g.id AS scoring_id,
    v.verdict, v.parameters AS counterexample, l.score AS large_score,
    CASE WHEN s.score IS NOT NULL THEN s.score_error END AS score_error,
    l.error AS large_score_error, l.note AS large_note,
    CASE WHEN s.untuned_score IS NOT NULL THEN s.untuned_score_error END AS untuned_score_error,
    CASE WHEN s.value IS NOT NULL THEN s.value_error END AS value_error
FROM specs
JOIN scorings g ON g.cases_digest IN (specs.cases_digest, specs.cases_digest || specs.large_digest)
JOIN entries e ON e.problem_id = specs.problem_id
JOIN networks ON networks.id = e.network_id
LEFT JOIN scores s ON s.scoring_id = g.id AND s.network_id = e.network_id
LEFT JOIN analyses a ON a.scoring_id = g.id AND a.network_id = e.network_id
    AND a.validation_digest = specs.validation_digest
LEFT JOIN large_scores l ON l.scoring_id = g.id AND l.network_id = e.network_id
    AND l.large_digest = specs.large_digest
LEFT JOIN verdicts v ON v.formulas_digest = specs.formulas_digest AND v.network_id = e.network_id;

CREATE VIEW results AS
SELECT
    spec, network_id, reactions, num_species, num_reactions, min_steps, untuned_score, score,
    rates, validation_score, always_right, robust_score, expected_time, cap_reached,
    unscored_reason, verdict, large_score, score_error, large_score_error
FROM ranking
WHERE is_default AND satisfies;
