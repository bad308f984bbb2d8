-- Catalogue format 1. Released formats never change: add a migration instead.

CREATE TABLE problems (
    id INTEGER NOT NULL,
    digest VARCHAR NOT NULL,
    rules VARCHAR NOT NULL,
    paths VARCHAR NOT NULL,
    CONSTRAINT pk_problems PRIMARY KEY (id),
    CONSTRAINT uq_problems_digest UNIQUE (digest)
);

CREATE TABLE scorings (
    id INTEGER NOT NULL,
    problem_id INTEGER NOT NULL,
    cases_digest VARCHAR NOT NULL,
    objective VARCHAR NOT NULL,
    output VARCHAR NOT NULL,
    horizon FLOAT NOT NULL,
    min_rate FLOAT NOT NULL,
    max_rate FLOAT NOT NULL,
    CONSTRAINT pk_scorings PRIMARY KEY (id),
    CONSTRAINT uq_scorings_cases_digest UNIQUE (cases_digest, objective, output, horizon, min_rate, max_rate),
    CONSTRAINT ck_scorings_bounds CHECK (horizon > 0 AND 0 < min_rate AND min_rate <= max_rate),
    CONSTRAINT fk_scorings_problems FOREIGN KEY(problem_id) REFERENCES problems (id)
);

CREATE TABLE specs (
    id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    digest VARCHAR NOT NULL,
    problem_id INTEGER NOT NULL,
    scoring_id INTEGER NOT NULL,
    cases_digest VARCHAR NOT NULL,
    validation_digest VARCHAR NOT NULL,
    definition VARCHAR NOT NULL,
    CONSTRAINT pk_specs PRIMARY KEY (id),
    CONSTRAINT uq_specs_name UNIQUE (name),
    CONSTRAINT fk_specs_problems FOREIGN KEY(problem_id) REFERENCES problems (id),
    CONSTRAINT fk_specs_scorings FOREIGN KEY(scoring_id) REFERENCES scorings (id)
);

CREATE TABLE runs (
    id INTEGER NOT NULL,
    command VARCHAR NOT NULL,
    spec_id INTEGER NOT NULL,
    options VARCHAR NOT NULL,
    seed INTEGER NOT NULL,
    versions VARCHAR NOT NULL,
    started_at VARCHAR NOT NULL,
    seconds FLOAT NOT NULL,
    status VARCHAR NOT NULL,
    host VARCHAR NOT NULL,
    pid INTEGER NOT NULL,
    CONSTRAINT pk_runs PRIMARY KEY (id),
    CONSTRAINT fk_runs_specs FOREIGN KEY(spec_id) REFERENCES specs (id)
);

CREATE TABLE networks (
    id INTEGER NOT NULL,
    reactions VARCHAR NOT NULL,
    CONSTRAINT pk_networks PRIMARY KEY (id),
    CONSTRAINT uq_networks_reactions UNIQUE (reactions)
);

CREATE TABLE reactions (
    id INTEGER NOT NULL,
    reaction VARCHAR NOT NULL,
    CONSTRAINT pk_reactions PRIMARY KEY (id),
    CONSTRAINT uq_reactions_reaction UNIQUE (reaction)
);

CREATE TABLE stoichiometry (
    reaction_id INTEGER NOT NULL,
    species VARCHAR NOT NULL,
    consumed INTEGER NOT NULL,
    produced INTEGER NOT NULL,
    CONSTRAINT pk_stoichiometry PRIMARY KEY (reaction_id, species),
    CONSTRAINT ck_stoichiometry_used CHECK (consumed >= 0 AND produced >= 0 AND consumed + produced > 0),
    CONSTRAINT fk_stoichiometry_reactions FOREIGN KEY(reaction_id) REFERENCES reactions (id)
) WITHOUT ROWID;

CREATE TABLE network_reactions (
    network_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    reaction_id INTEGER NOT NULL,
    CONSTRAINT pk_network_reactions PRIMARY KEY (network_id, position),
    CONSTRAINT fk_network_reactions_networks FOREIGN KEY(network_id) REFERENCES networks (id),
    CONSTRAINT fk_network_reactions_reactions FOREIGN KEY(reaction_id) REFERENCES reactions (id)
) WITHOUT ROWID;
CREATE INDEX ix_network_reactions_reaction_id ON network_reactions (reaction_id);

CREATE TABLE entries (
    problem_id INTEGER NOT NULL,
    network_id INTEGER NOT NULL,
    num_species INTEGER NOT NULL,
    num_reactions INTEGER NOT NULL,
    min_steps INTEGER,
    added BOOLEAN NOT NULL,
    fault VARCHAR,
    run_id INTEGER NOT NULL,
    found_after FLOAT NOT NULL,
    CONSTRAINT pk_entries PRIMARY KEY (problem_id, network_id),
    CONSTRAINT ck_entries_steps CHECK (min_steps >= 0),
    CONSTRAINT ck_entries_verdict CHECK ((min_steps IS NULL) = (fault IS NOT NULL)),
    CONSTRAINT fk_entries_problems FOREIGN KEY(problem_id) REFERENCES problems (id),
    CONSTRAINT fk_entries_networks FOREIGN KEY(network_id) REFERENCES networks (id),
    CONSTRAINT fk_entries_runs FOREIGN KEY(run_id) REFERENCES runs (id)
) WITHOUT ROWID;
CREATE INDEX ix_entries_added ON entries (problem_id, added) WHERE added;
CREATE INDEX ix_entries_size ON entries (problem_id, num_species, num_reactions, min_steps);

CREATE TABLE blocking_clauses (
    id INTEGER NOT NULL,
    problem_id INTEGER NOT NULL,
    network_id INTEGER NOT NULL,
    CONSTRAINT pk_blocking_clauses PRIMARY KEY (id),
    CONSTRAINT fk_blocking_clauses_entries FOREIGN KEY(problem_id, network_id) REFERENCES entries (problem_id, network_id),
    CONSTRAINT uq_blocking_clauses_problem_id UNIQUE (problem_id, network_id)
);

CREATE TABLE candidates (
    problem_id INTEGER NOT NULL,
    reactions VARCHAR NOT NULL,
    num_species INTEGER NOT NULL,
    num_reactions INTEGER NOT NULL,
    least_steps INTEGER NOT NULL,
    exact BOOLEAN NOT NULL,
    CONSTRAINT pk_candidates PRIMARY KEY (problem_id, reactions),
    CONSTRAINT fk_candidates_problems FOREIGN KEY(problem_id) REFERENCES problems (id)
) WITHOUT ROWID;
CREATE INDEX ix_candidates_steps ON candidates (problem_id, num_species, num_reactions, least_steps);

CREATE TABLE coverage (
    problem_id INTEGER NOT NULL,
    num_species INTEGER NOT NULL,
    num_reactions INTEGER NOT NULL,
    steps INTEGER NOT NULL,
    exhaustive BOOLEAN NOT NULL,
    engine VARCHAR NOT NULL,
    run_id INTEGER NOT NULL,
    CONSTRAINT pk_coverage PRIMARY KEY (problem_id, num_species, num_reactions),
    CONSTRAINT fk_coverage_problems FOREIGN KEY(problem_id) REFERENCES problems (id),
    CONSTRAINT fk_coverage_runs FOREIGN KEY(run_id) REFERENCES runs (id)
);

CREATE TABLE shards (
    id INTEGER NOT NULL,
    problem_id INTEGER NOT NULL,
    num_species INTEGER NOT NULL,
    num_reactions INTEGER NOT NULL,
    layout VARCHAR NOT NULL,
    units INTEGER NOT NULL,
    start INTEGER NOT NULL,
    stop INTEGER NOT NULL,
    steps INTEGER NOT NULL,
    exhaustive BOOLEAN NOT NULL,
    CONSTRAINT pk_shards PRIMARY KEY (id),
    CONSTRAINT ck_shards_span CHECK (0 <= start AND start < stop AND stop <= units),
    CONSTRAINT fk_shards_problems FOREIGN KEY(problem_id) REFERENCES problems (id)
);
CREATE INDEX ix_shards_size ON shards (problem_id, num_species, num_reactions);

CREATE TABLE scores (
    scoring_id INTEGER NOT NULL,
    network_id INTEGER NOT NULL,
    num_species INTEGER NOT NULL,
    num_reactions INTEGER NOT NULL,
    value FLOAT,
    score FLOAT,
    untuned_score FLOAT,
    rates VARCHAR,
    always_right BOOLEAN,
    cap_reached BOOLEAN,
    unscored_reason VARCHAR,
    state_limit INTEGER,
    CONSTRAINT pk_scores PRIMARY KEY (scoring_id, network_id),
    CONSTRAINT ck_scores_range CHECK (score BETWEEN 0 AND 1 AND untuned_score BETWEEN 0 AND 1),
    CONSTRAINT ck_scores_reason CHECK ((value IS NULL) = (unscored_reason IS NOT NULL)),
    CONSTRAINT fk_scores_scorings FOREIGN KEY(scoring_id) REFERENCES scorings (id),
    CONSTRAINT fk_scores_networks FOREIGN KEY(network_id) REFERENCES networks (id)
) WITHOUT ROWID;
CREATE INDEX ix_scores_value ON scores (scoring_id, num_species, num_reactions, value);

CREATE TABLE tunings (
    scoring_id INTEGER NOT NULL,
    network_id INTEGER NOT NULL,
    stage VARCHAR NOT NULL,
    round INTEGER NOT NULL,
    num_species INTEGER NOT NULL,
    num_reactions INTEGER NOT NULL,
    value FLOAT NOT NULL,
    score FLOAT NOT NULL,
    rates VARCHAR NOT NULL,
    rate_ranges VARCHAR,
    run_id INTEGER NOT NULL,
    CONSTRAINT pk_tunings PRIMARY KEY (scoring_id, network_id, stage, round),
    CONSTRAINT fk_tunings_scorings FOREIGN KEY(scoring_id) REFERENCES scorings (id),
    CONSTRAINT fk_tunings_networks FOREIGN KEY(network_id) REFERENCES networks (id),
    CONSTRAINT fk_tunings_runs FOREIGN KEY(run_id) REFERENCES runs (id)
) WITHOUT ROWID;
CREATE INDEX ix_tunings_value ON tunings (scoring_id, stage, round, num_species, num_reactions, value);

CREATE TABLE checkpoints (
    digest VARCHAR NOT NULL,
    state VARCHAR NOT NULL,
    CONSTRAINT pk_checkpoints PRIMARY KEY (digest)
);

CREATE TABLE analyses (
    scoring_id INTEGER NOT NULL,
    network_id INTEGER NOT NULL,
    validation_digest VARCHAR NOT NULL,
    validation_score FLOAT,
    expected_time FLOAT,
    terminates BOOLEAN,
    robust_score FLOAT,
    sensitivities VARCHAR,
    halved_scores VARCHAR,
    doubled_scores VARCHAR,
    at_bound VARCHAR NOT NULL,
    switched_off VARCHAR,
    note VARCHAR,
    state_limit INTEGER NOT NULL,
    CONSTRAINT pk_analyses PRIMARY KEY (scoring_id, network_id, validation_digest),
    CONSTRAINT fk_analyses_scorings FOREIGN KEY(scoring_id) REFERENCES scorings (id),
    CONSTRAINT fk_analyses_networks FOREIGN KEY(network_id) REFERENCES networks (id)
);

CREATE VIEW ranking AS
SELECT
    specs.name AS spec, e.network_id, networks.reactions, e.num_species, e.num_reactions,
    e.min_steps, s.untuned_score, s.score, s.rates, a.validation_score, s.always_right,
    a.robust_score, a.expected_time, a.terminates, a.sensitivities, a.halved_scores,
    a.doubled_scores, a.at_bound, a.switched_off, s.cap_reached, s.unscored_reason,
    a.note AS analysis_note, e.min_steps IS NOT NULL AS satisfies, e.added, e.fault,
    g.objective, nullif(g.output, '') AS output, s.value, g.horizon, g.min_rate, g.max_rate,
    g.id = specs.scoring_id AS is_default, specs.id AS spec_id, g.id AS scoring_id
FROM specs
JOIN scorings g ON g.cases_digest = specs.cases_digest
JOIN entries e ON e.problem_id = specs.problem_id
JOIN networks ON networks.id = e.network_id
LEFT JOIN scores s ON s.scoring_id = g.id AND s.network_id = e.network_id
LEFT JOIN analyses a ON a.scoring_id = g.id AND a.network_id = e.network_id
    AND a.validation_digest = specs.validation_digest;

CREATE VIEW results AS
SELECT
    spec, network_id, reactions, num_species, num_reactions, min_steps, untuned_score, score,
    rates, validation_score, always_right, robust_score, expected_time, cap_reached,
    unscored_reason
FROM ranking
WHERE is_default AND satisfies;
