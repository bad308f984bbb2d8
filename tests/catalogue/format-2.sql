-- A catalogue of format 2. Every later release opens it.
PRAGMA application_id = 1129467458;
PRAGMA user_version = 2;
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0002');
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
INSERT INTO "analyses" VALUES(1,1,'b3b4091669e69d118f6d470da3e9a765e304dd3bfb586ed77ec6394674ccd58d',0.99999999999997,0.008125,1,9.99999999999968136599e-01,'[4.440892098500626e-13]','[0.9999999999999681]','[0.9999999999999685]','["upper"]','[false]',NULL,200000);
INSERT INTO "analyses" VALUES(2,1,'b3b4091669e69d118f6d470da3e9a765e304dd3bfb586ed77ec6394674ccd58d',9.99999999999967692509e-01,6.15996967399545097832e-02,1,9.99999999999969357844e-01,'[-3.885780586188048e-13]','[0.9999999999999741]','[0.9999999999999694]','[null]','[false]',NULL,200000);
INSERT INTO "analyses" VALUES(1,2,'b3b4091669e69d118f6d470da3e9a765e304dd3bfb586ed77ec6394674ccd58d',4.31043084380589802684e-01,2.80119831660977057496e-02,1,7.77648840511137806608e-01,'[-0.00012346599193024943, 0.000123465991042071]','[0.7883258457692344, 0.7881785534491323]','[0.7881785534491333, 0.7883258457692366]','[null, null]','[false, false]',NULL,200000);
INSERT INTO "analyses" VALUES(1,3,'b3b4091669e69d118f6d470da3e9a765e304dd3bfb586ed77ec6394674ccd58d',9.99949918572914375758e-01,8.1250187784283368908e-03,1,9.99969953611543060922e-01,'[-7.512049982061342e-06, 7.512049593483283e-06]','[0.9999962438064056, 0.9999849759029161]','[0.9999849759029187, 0.9999962438064067]','[null, "upper"]','[true, false]',NULL,200000);
CREATE TABLE blocking_clauses (
    id INTEGER NOT NULL,
    problem_id INTEGER NOT NULL,
    network_id INTEGER NOT NULL,
    CONSTRAINT pk_blocking_clauses PRIMARY KEY (id),
    CONSTRAINT fk_blocking_clauses_entries FOREIGN KEY(problem_id, network_id) REFERENCES entries (problem_id, network_id),
    CONSTRAINT uq_blocking_clauses_problem_id UNIQUE (problem_id, network_id)
);
INSERT INTO "blocking_clauses" VALUES(1,1,1);
INSERT INTO "blocking_clauses" VALUES(2,1,2);
INSERT INTO "blocking_clauses" VALUES(3,1,3);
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
CREATE TABLE checkpoints (
    digest VARCHAR NOT NULL,
    state VARCHAR NOT NULL,
    CONSTRAINT pk_checkpoints PRIMARY KEY (digest)
);
INSERT INTO "checkpoints" VALUES('population b9a6ea705052661123f4c17f0e4551905b843efa98bc3079cf4a4f4b7afc6ca7','{"survivors": [[3.042011087472929e-14, "A + B -> X", 100.0]], "walks": [{"network": ["A + B -> X", 1.675], "bounds": [3, 2], "heat": 0.027581096321340832, "family": 0, "fine": 0.08264462809917356, "best": 0.0, "idle": 1}], "founders": [[0, 0.0, 0.0, "A + B -> X", 91.61]], "waiting": [[0, 0.0, 0.0, "A + B -> X", 3.456], [0, 0.0, 0.0, "A + A -> B + B; A + B -> X", 0.01031, 2.199], [0, 0.0, 0.0, "A + A -> A + B; A + B -> X", 0.01031, 2.199], [0, 0.0, 0.0, "A + A -> X + X; A + B -> X", 0.01, 37.54], [0, 0.0, 0.0, "A + A -> A; A + B -> X", 0.1796, 37.54], [0, 0.0, 0.0, "A + A -> X; A + B -> X", 0.5028, 37.54], [0, 0.0, 0.0, "A + A -> B + X; A + B -> X", 0.03089, 13.77], [0, 0.0, 0.0, "A + B -> A + X; A + B -> X", 0.01174, 4.117], [0, 0.0009765625, 0.0, "A + B -> X; A + X -> A + B", 13.97, 0.01], [0, 0.0009765625, 0.0, "A + B -> X; A + X -> B + X", 13.77, 0.01579]], "tried": [], "round": 2, "last_gain": 0, "credit": 400000.0, "trial_work": 1000000.0}');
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
INSERT INTO "coverage" VALUES(2,3,1,4611686018427387904,1,'sweep',1);
INSERT INTO "coverage" VALUES(1,3,1,3,1,'sweep',2);
CREATE TABLE entries (
    problem_id INTEGER NOT NULL,
    network_id INTEGER NOT NULL,
    num_species INTEGER NOT NULL,
    num_reactions INTEGER NOT NULL,
    min_steps INTEGER,
    added BOOLEAN NOT NULL,
    fault VARCHAR,
    run_id INTEGER NOT NULL,
    found_after FLOAT NOT NULL, always_right BOOLEAN,
    CONSTRAINT pk_entries PRIMARY KEY (problem_id, network_id),
    CONSTRAINT ck_entries_steps CHECK (min_steps >= 0),
    CONSTRAINT ck_entries_verdict CHECK ((min_steps IS NULL) = (fault IS NOT NULL)),
    CONSTRAINT fk_entries_problems FOREIGN KEY(problem_id) REFERENCES problems (id),
    CONSTRAINT fk_entries_networks FOREIGN KEY(network_id) REFERENCES networks (id),
    CONSTRAINT fk_entries_runs FOREIGN KEY(run_id) REFERENCES runs (id)
) WITHOUT ROWID;
INSERT INTO "entries" VALUES(1,1,3,1,1,0,NULL,1,0.953,1);
INSERT INTO "entries" VALUES(1,2,3,2,2,0,NULL,4,0.026,NULL);
INSERT INTO "entries" VALUES(1,3,3,2,1,0,NULL,4,0.026,NULL);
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
INSERT INTO "large_scores" VALUES(1,1,'1da127bd4461208709ecfaccd5dd182d0f676e826499cfcdd6c9f5ef875ebee0',9.99999999999984345855e-01,0.0,0,NULL,100000);
INSERT INTO "large_scores" VALUES(2,1,'1da127bd4461208709ecfaccd5dd182d0f676e826499cfcdd6c9f5ef875ebee0',1.0,0.0,0,NULL,100000);
INSERT INTO "large_scores" VALUES(1,2,'1da127bd4461208709ecfaccd5dd182d0f676e826499cfcdd6c9f5ef875ebee0',0.0,5.28430603949744167463e-03,1000,NULL,100000);
INSERT INTO "large_scores" VALUES(1,3,'1da127bd4461208709ecfaccd5dd182d0f676e826499cfcdd6c9f5ef875ebee0',1.0,5.28430603949747723646e-03,1000,NULL,100000);
CREATE TABLE network_reactions (
    network_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    reaction_id INTEGER NOT NULL,
    CONSTRAINT pk_network_reactions PRIMARY KEY (network_id, position),
    CONSTRAINT fk_network_reactions_networks FOREIGN KEY(network_id) REFERENCES networks (id),
    CONSTRAINT fk_network_reactions_reactions FOREIGN KEY(reaction_id) REFERENCES reactions (id)
) WITHOUT ROWID;
INSERT INTO "network_reactions" VALUES(1,0,1);
INSERT INTO "network_reactions" VALUES(3,1,1);
INSERT INTO "network_reactions" VALUES(2,0,2);
INSERT INTO "network_reactions" VALUES(3,0,2);
INSERT INTO "network_reactions" VALUES(2,1,3);
CREATE TABLE networks (
    id INTEGER NOT NULL,
    reactions VARCHAR NOT NULL,
    CONSTRAINT pk_networks PRIMARY KEY (id),
    CONSTRAINT uq_networks_reactions UNIQUE (reactions)
);
INSERT INTO "networks" VALUES(1,'A + B -> X');
INSERT INTO "networks" VALUES(2,'A + A -> A; A + B -> B + X');
INSERT INTO "networks" VALUES(3,'A + A -> A; A + B -> X');
CREATE TABLE problems (
    id INTEGER NOT NULL,
    digest VARCHAR NOT NULL,
    rules VARCHAR NOT NULL,
    paths VARCHAR NOT NULL,
    CONSTRAINT pk_problems PRIMARY KEY (id),
    CONSTRAINT uq_problems_digest UNIQUE (digest)
);
INSERT INTO "problems" VALUES(1,'7ead2487a20929935011e8b09d427b5459f2fe244b7f4607f6e48bf92255a656','{"species": ["A", "B", "X"], "inputs": ["A", "B"], "outputs": ["X"], "stutter": true, "ending": "terminal", "cap": null, "reactants": [2], "products": [1, 2], "catalytic": false, "required": [], "forbidden": []}','[["A = 1 and B = 1 and X = 0", "X = 1", "true"], ["A = 1 and B = 2 and X = 0", "X = 1", "true"], ["A = 2 and B = 1 and X = 0", "X = 1", "true"], ["A = 2 and B = 2 and X = 0", "X = 2", "true"]]');
INSERT INTO "problems" VALUES(2,'7ead2487a20929935011e8b09d427b5459f2fe244b7f4607f6e48bf92255a656 always right','{"species":["A","B","X"],"inputs":["A","B"],"outputs":["X"],"stutter":true,"ending":"terminal","cap":null,"reactants":[2],"products":[1,2],"catalytic":false,"required":[],"forbidden":[],"always_right":true}','[["A = 1 and B = 1 and X = 0", "X = 1", "true"], ["A = 1 and B = 2 and X = 0", "X = 1", "true"], ["A = 2 and B = 1 and X = 0", "X = 1", "true"], ["A = 2 and B = 2 and X = 0", "X = 2", "true"]]');
CREATE TABLE reactions (
    id INTEGER NOT NULL,
    reaction VARCHAR NOT NULL,
    CONSTRAINT pk_reactions PRIMARY KEY (id),
    CONSTRAINT uq_reactions_reaction UNIQUE (reaction)
);
INSERT INTO "reactions" VALUES(1,'A + B -> X');
INSERT INTO "reactions" VALUES(2,'A + A -> A');
INSERT INTO "reactions" VALUES(3,'A + B -> B + X');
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
INSERT INTO "runs" VALUES(1,'search',1,'{"jobs": 1, "scheduler": null, "timeout": null, "objective": null, "output": null, "horizon": null, "min_rate": null, "max_rate": null, "N": 3, "M": 1, "K": null, "top": null, "task": "search", "engine": "auto", "always_right": true, "proof_budget": 300.0, "limit": null, "tune": true, "seed": 0, "method": "gradient", "budget": 1, "leaders": 1, "burn_in": 700, "samples": 700, "short_burn_in": 20, "short_samples": 20, "runs": null, "rounds": null, "walks": 16, "starts": null, "networks": null, "limits": {"max_file_size": 10000000, "max_depth": 50, "max_terms": 10000, "max_cases": 20000, "max_count": 1000000000000, "max_states": 2000000, "max_tuned_states": 200000, "max_firings": 1000000000, "max_reactions": 20000, "max_candidates": 1000000000000000000}}',0,'{"crnbank": "0.1.0", "solver": 2, "python": "3.11.7", "sqlite": "3.40.1", "numba": "0.68.1", "numpy": "2.4.6", "scipy": "1.17.1", "z3-solver": "5.5.0.0"}','2026-12-20T06:48:50+00:00',1.59,'finished','example',1);
INSERT INTO "runs" VALUES(2,'search',1,'{"jobs": 1, "scheduler": null, "timeout": null, "objective": "scalable", "output": null, "horizon": null, "min_rate": null, "max_rate": null, "N": 3, "M": 1, "K": 3, "top": null, "task": "search", "engine": "auto", "always_right": false, "proof_budget": 300.0, "limit": null, "tune": true, "seed": 0, "method": "gradient", "budget": 1, "leaders": 1, "burn_in": 700, "samples": 700, "short_burn_in": 20, "short_samples": 20, "runs": null, "rounds": null, "walks": 16, "starts": null, "networks": null, "limits": {"max_file_size": 10000000, "max_depth": 50, "max_terms": 10000, "max_cases": 20000, "max_count": 1000000000000, "max_states": 2000000, "max_tuned_states": 200000, "max_firings": 1000000000, "max_reactions": 20000, "max_candidates": 1000000000000000000}}',0,'{"crnbank": "0.1.0", "solver": 2, "python": "3.11.7", "sqlite": "3.40.1", "numba": "0.68.1", "numpy": "2.4.6", "scipy": "1.17.1", "z3-solver": "5.5.0.0"}','2026-12-20T06:48:52+00:00',0.153,'finished','example',1);
INSERT INTO "runs" VALUES(3,'grow',1,'{"jobs": 1, "scheduler": null, "timeout": null, "objective": null, "output": null, "horizon": null, "min_rate": null, "max_rate": null, "N": 3, "M": 2, "K": null, "top": null, "task": "grow", "engine": "auto", "always_right": false, "proof_budget": 300.0, "limit": null, "tune": true, "seed": 0, "method": "gradient", "budget": 1, "leaders": 1, "burn_in": 700, "samples": 700, "short_burn_in": 20, "short_samples": 20, "runs": null, "rounds": 1, "walks": 1, "starts": null, "networks": null, "limits": {"max_file_size": 10000000, "max_depth": 50, "max_terms": 10000, "max_cases": 20000, "max_count": 1000000000000, "max_states": 2000000, "max_tuned_states": 200000, "max_firings": 1000000000, "max_reactions": 20000, "max_candidates": 1000000000000000000}}',0,'{"crnbank": "0.1.0", "solver": 2, "python": "3.11.7", "sqlite": "3.40.1", "numba": "0.68.1", "numpy": "2.4.6", "scipy": "1.17.1", "z3-solver": "5.5.0.0"}','2026-12-20T06:48:52+00:00',13.603,'finished','example',1);
INSERT INTO "runs" VALUES(4,'search',1,'{"jobs": 1, "scheduler": null, "timeout": null, "objective": null, "output": null, "horizon": null, "min_rate": null, "max_rate": null, "N": 3, "M": 2, "K": 3, "top": null, "task": "search", "engine": "auto", "always_right": false, "proof_budget": 300.0, "limit": 2, "tune": true, "seed": 0, "method": "gradient", "budget": 1, "leaders": 1, "burn_in": 700, "samples": 700, "short_burn_in": 20, "short_samples": 20, "runs": null, "rounds": null, "walks": 16, "starts": null, "networks": null, "limits": {"max_file_size": 10000000, "max_depth": 50, "max_terms": 10000, "max_cases": 20000, "max_count": 1000000000000, "max_states": 2000000, "max_tuned_states": 200000, "max_firings": 1000000000, "max_reactions": 20000, "max_candidates": 1000000000000000000}}',0,'{"crnbank": "0.1.0", "solver": 2, "python": "3.11.7", "sqlite": "3.40.1", "numba": "0.68.1", "numpy": "2.4.6", "scipy": "1.17.1", "z3-solver": "5.5.0.0"}','2026-12-20T06:49:06+00:00',0.078,'stopped','example',1);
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
    state_limit INTEGER, score_error FLOAT DEFAULT '0.0' NOT NULL, untuned_score_error FLOAT DEFAULT '0.0' NOT NULL, value_error FLOAT DEFAULT '0.0' NOT NULL, run_length INTEGER,
    CONSTRAINT pk_scores PRIMARY KEY (scoring_id, network_id),
    CONSTRAINT ck_scores_range CHECK (score BETWEEN 0 AND 1 AND untuned_score BETWEEN 0 AND 1),
    CONSTRAINT ck_scores_reason CHECK ((value IS NULL) = (unscored_reason IS NOT NULL)),
    CONSTRAINT fk_scores_scorings FOREIGN KEY(scoring_id) REFERENCES scorings (id),
    CONSTRAINT fk_scores_networks FOREIGN KEY(network_id) REFERENCES networks (id)
) WITHOUT ROWID;
INSERT INTO "scores" VALUES(1,1,3,1,9.99999999999969579889e-01,9.99999999999969579889e-01,9.9999999999996724842e-01,'[100.0]',1,0,NULL,NULL,0.0,0.0,0.0,NULL);
INSERT INTO "scores" VALUES(1,2,3,2,0.792892852637303,0.792892852637303,7.83333333333308123869e-01,'[85.13, 29.92]',0,0,NULL,NULL,0.0,0.0,0.0,NULL);
INSERT INTO "scores" VALUES(1,3,3,2,9.99992487725714251922e-01,9.99992487725714251922e-01,9.49999999999969202413e-01,'[0.01202, 100.0]',0,0,NULL,NULL,0.0,0.0,0.0,NULL);
INSERT INTO "scores" VALUES(2,1,3,1,9.99999999999986899368e-01,9.99999999999973798736e-01,9.9999999999996724842e-01,'[13.19]',1,0,NULL,NULL,0.0,0.0,0.0,NULL);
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
INSERT INTO "scorings" VALUES(1,1,'5facf8feca1381aa3938a008df41b06895d1fa4d29d28b59e3897211a97f7636','probability','',100.0,0.01,100.0);
INSERT INTO "scorings" VALUES(2,1,'5facf8feca1381aa3938a008df41b06895d1fa4d29d28b59e3897211a97f76361da127bd4461208709ecfaccd5dd182d0f676e826499cfcdd6c9f5ef875ebee0','scalable','',100.0,0.01,100.0);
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
INSERT INTO "shards" VALUES(1,1,3,2,'sweep-1',1128,0,34,3,1);
CREATE TABLE specs (
    id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    digest VARCHAR NOT NULL,
    problem_id INTEGER NOT NULL,
    scoring_id INTEGER NOT NULL,
    cases_digest VARCHAR NOT NULL,
    validation_digest VARCHAR NOT NULL,
    definition VARCHAR NOT NULL, large_digest VARCHAR DEFAULT '' NOT NULL, formulas_digest VARCHAR DEFAULT '' NOT NULL,
    CONSTRAINT pk_specs PRIMARY KEY (id),
    CONSTRAINT uq_specs_name UNIQUE (name),
    CONSTRAINT fk_specs_problems FOREIGN KEY(problem_id) REFERENCES problems (id),
    CONSTRAINT fk_specs_scorings FOREIGN KEY(scoring_id) REFERENCES scorings (id)
);
INSERT INTO "specs" VALUES(1,'least','93794bd62b425569f34ebcef499e245eb5e099e04c11f1f2a379630136038045',1,1,'5facf8feca1381aa3938a008df41b06895d1fa4d29d28b59e3897211a97f7636','b3b4091669e69d118f6d470da3e9a765e304dd3bfb586ed77ec6394674ccd58d','{"rules": {"species": ["A", "B", "X"], "inputs": ["A", "B"], "outputs": ["X"], "stutter": true, "ending": "terminal", "cap": null, "reactants": [2], "products": [1, 2], "catalytic": false, "required": [], "forbidden": []}, "scoring": {"objective": "probability", "horizon": 100.0, "min_rate": 0.01, "max_rate": 100.0, "output": null}, "cases": [{"parameters": {"a": 1, "b": 1}, "weight": 1.0, "initial": "A = 1 and B = 1 and X = 0", "final": "X = 1", "always": "true", "through": []}, {"parameters": {"a": 1, "b": 2}, "weight": 1.0, "initial": "A = 1 and B = 2 and X = 0", "final": "X = 1", "always": "true", "through": []}, {"parameters": {"a": 2, "b": 1}, "weight": 1.0, "initial": "A = 2 and B = 1 and X = 0", "final": "X = 1", "always": "true", "through": []}, {"parameters": {"a": 2, "b": 2}, "weight": 1.0, "initial": "A = 2 and B = 2 and X = 0", "final": "X = 2", "always": "true", "through": []}], "validation": [{"parameters": {"a": 3, "b": 4}, "weight": 1.0, "initial": "A = 3 and B = 4 and X = 0", "final": "X = 3", "always": "true", "through": []}], "large": [{"parameters": {"a": 600, "b": 400}, "weight": 1.0, "initial": "A = 600 and B = 400 and X = 0", "final": "X = 400", "always": "true", "through": []}], "large_cap": null, "formulas": [{"grids": [[["a", [[1, 3, 1]]], ["b", [[1, 3, 1]]]]], "where": [], "initial": ["A = a and B = b"], "final": ["X = min(a, b)"], "always": [], "through": []}], "start": {}, "tabulated": false}','1da127bd4461208709ecfaccd5dd182d0f676e826499cfcdd6c9f5ef875ebee0','e7ecd7f877360ccce499ad31ea0676e1b24bfbd74723197daf946de28d5c905a');
CREATE TABLE stoichiometry (
    reaction_id INTEGER NOT NULL,
    species VARCHAR NOT NULL,
    consumed INTEGER NOT NULL,
    produced INTEGER NOT NULL,
    CONSTRAINT pk_stoichiometry PRIMARY KEY (reaction_id, species),
    CONSTRAINT ck_stoichiometry_used CHECK (consumed >= 0 AND produced >= 0 AND consumed + produced > 0),
    CONSTRAINT fk_stoichiometry_reactions FOREIGN KEY(reaction_id) REFERENCES reactions (id)
) WITHOUT ROWID;
INSERT INTO "stoichiometry" VALUES(1,'A',1,0);
INSERT INTO "stoichiometry" VALUES(1,'B',1,0);
INSERT INTO "stoichiometry" VALUES(1,'X',0,1);
INSERT INTO "stoichiometry" VALUES(2,'A',2,1);
INSERT INTO "stoichiometry" VALUES(3,'A',1,0);
INSERT INTO "stoichiometry" VALUES(3,'B',1,1);
INSERT INTO "stoichiometry" VALUES(3,'X',0,1);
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
    run_id INTEGER NOT NULL, value_error FLOAT DEFAULT '0.0' NOT NULL, score_error FLOAT DEFAULT '0.0' NOT NULL,
    CONSTRAINT pk_tunings PRIMARY KEY (scoring_id, network_id, stage, round),
    CONSTRAINT fk_tunings_scorings FOREIGN KEY(scoring_id) REFERENCES scorings (id),
    CONSTRAINT fk_tunings_networks FOREIGN KEY(network_id) REFERENCES networks (id),
    CONSTRAINT fk_tunings_runs FOREIGN KEY(run_id) REFERENCES runs (id)
) WITHOUT ROWID;
INSERT INTO "tunings" VALUES(1,1,'gradient long',1,3,1,9.99999999999969579889e-01,9.99999999999969579889e-01,'[100.0]',NULL,1,0.0,0.0);
INSERT INTO "tunings" VALUES(1,1,'gradient medium',1,3,1,9.99999999999969579889e-01,9.99999999999969579889e-01,'[100.0]',NULL,2,0.0,0.0);
INSERT INTO "tunings" VALUES(1,1,'gradient short',1,3,1,9.99999999999969579889e-01,9.99999999999969579889e-01,'[100.0]',NULL,1,0.0,0.0);
INSERT INTO "tunings" VALUES(1,2,'gradient short',1,3,2,0.792892852637303,0.792892852637303,'[85.13, 29.92]',NULL,4,0.0,0.0);
INSERT INTO "tunings" VALUES(1,3,'gradient short',1,3,2,9.99992487725714251922e-01,9.99992487725714251922e-01,'[0.01202, 100.0]',NULL,4,0.0,0.0);
INSERT INTO "tunings" VALUES(2,1,'sampled long',1,3,1,9.99999999999986899368e-01,9.99999999999973798736e-01,'[13.19]',NULL,2,0.0,0.0);
INSERT INTO "tunings" VALUES(2,1,'sampled short',1,3,1,9.9999999999998268052e-01,9.99999999999965472063e-01,'[84.0]',NULL,2,0.0,0.0);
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
INSERT INTO "verdicts" VALUES('e7ecd7f877360ccce499ad31ea0676e1b24bfbd74723197daf946de28d5c905a',1,'proved',NULL,NULL,10.0);
CREATE INDEX ix_network_reactions_reaction_id ON network_reactions (reaction_id);
CREATE INDEX ix_entries_added ON entries (problem_id, added) WHERE added;
CREATE INDEX ix_entries_size ON entries (problem_id, num_species, num_reactions, min_steps);
CREATE INDEX ix_candidates_steps ON candidates (problem_id, num_species, num_reactions, least_steps);
CREATE INDEX ix_shards_size ON shards (problem_id, num_species, num_reactions);
CREATE INDEX ix_scores_value ON scores (scoring_id, num_species, num_reactions, value);
CREATE INDEX ix_tunings_value ON tunings (scoring_id, stage, round, num_species, num_reactions, value);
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
COMMIT;
