-- A catalogue of format 1, stopped at --limit. It must open in every later release.
PRAGMA application_id = 1129467458;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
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
INSERT INTO "analyses" VALUES(1,1,'546fd62340d3d8b137fd6cd545c3532de54bfb00273d63c668a45ceca0d57bd4',7.77777777777771794909e-01,5.8154682149769241356e-03,1,7.97619047619037901952e-01,'[-7.186017432710844e-18, -3.180482048746577e-17]','[0.8214285714281021, 0.8214285714280946]','[0.8214285714285644, 0.8214285714285643]','[null, null]','[false, false]',NULL,200000);
INSERT INTO "analyses" VALUES(1,2,'546fd62340d3d8b137fd6cd545c3532de54bfb00273d63c668a45ceca0d57bd4',7.77006695794940194232e-01,5.20807292916607763449e-03,1,7.97507361350939691924e-01,'[4.5126923972258054e-05, -9.025384794447044e-05, 4.512692397220318e-05]','[0.821318248736894, 0.8332881974356499, 0.821318248736894]','[0.8213734057218958, 0.8331528256338914, 0.8213734057214368]','["upper", "lower", "upper"]','[false, true, false]',NULL,200000);
INSERT INTO "analyses" VALUES(1,6,'546fd62340d3d8b137fd6cd545c3532de54bfb00273d63c668a45ceca0d57bd4',0.777777777777771,5.20833333333333259318e-01,1,7.97619047618580490066e-01,'[5.931414688582783e-18, -4.088416352362811e-18, 0.0]','[0.8214285714285772, 0.821428571428582, 0.8333333333328797]','[0.8214285714285597, 0.8214285714285691, 0.8333333333328797]','[null, null, null]','[false, false, true]',NULL,200000);
INSERT INTO "analyses" VALUES(1,7,'546fd62340d3d8b137fd6cd545c3532de54bfb00273d63c668a45ceca0d57bd4',0.851996733168147,1.16029484756889367247e+01,1,7.47865309361432362145e-01,'[6.733679234240031e-08, 2.735066846471582e-05, 2.735066846471582e-05]','[0.747894069214182, 0.7499260646568705, 0.7499260646562853]','[0.7498906091683029, 0.7499607983618328, 0.7499607983620363]','[null, "upper", "upper"]','[false, false, false]',NULL,200000);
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
INSERT INTO "blocking_clauses" VALUES(4,1,4);
INSERT INTO "blocking_clauses" VALUES(5,1,5);
INSERT INTO "blocking_clauses" VALUES(6,1,6);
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
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + B; A + X -> A + B',3,3,1,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + B; A + X -> B + B',3,3,1,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + B; A + X -> B + X',3,3,1,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + B; A + X -> X + X',3,3,1,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + B; B + X -> A + A',3,3,1,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + B; B + X -> A + B',3,3,1,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + B; B + X -> A + X',3,3,1,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + B; B + X -> B + B',3,3,1,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + B; B + X -> X + X',3,3,1,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + B; X + X -> A + A',3,3,1,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + B; X + X -> A + B',3,3,1,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + B; X + X -> A + X',3,3,1,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + B; X + X -> B + B',3,3,1,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + B; X + X -> B + X',3,3,1,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + X; A + X -> B + B',3,3,3,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + X; B + X -> B + B',3,3,2,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> B + X; X + X -> B + B',3,3,3,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> X + X; B + X -> B + B',3,3,2,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + A; A + B -> X + X; X + X -> B + B',3,3,2,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + X; A + B -> B + B; A + X -> A + A',3,3,2,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + X; A + B -> B + B; B + X -> A + A',3,3,3,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + X; A + B -> B + B; X + X -> A + A',3,3,3,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + X; A + X -> A + A; A + X -> B + B',3,3,2,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + X; A + X -> B + B; B + X -> A + A',3,3,4,1);
INSERT INTO "candidates" VALUES(1,'A + B -> A + X; A + X -> B + B; X + X -> A + A',3,3,4,1);
INSERT INTO "candidates" VALUES(1,'A + B -> B + B; A + B -> B + X; B + X -> A + A',3,3,2,1);
INSERT INTO "candidates" VALUES(1,'A + B -> B + B; A + B -> X + X; A + X -> A + A',3,3,2,1);
INSERT INTO "candidates" VALUES(1,'A + B -> B + B; A + B -> X + X; X + X -> A + A',3,3,2,1);
INSERT INTO "candidates" VALUES(1,'A + B -> B + X; A + X -> B + B; B + X -> A + A',3,3,4,1);
INSERT INTO "candidates" VALUES(1,'A + B -> B + X; B + X -> A + A; B + X -> B + B',3,3,2,1);
INSERT INTO "candidates" VALUES(1,'A + B -> B + X; B + X -> A + A; X + X -> B + B',3,3,4,1);
INSERT INTO "candidates" VALUES(1,'A + B -> X + X; A + X -> A + A; X + X -> B + B',3,3,2,1);
INSERT INTO "candidates" VALUES(1,'A + B -> X + X; B + X -> B + B; X + X -> A + A',3,3,2,1);
INSERT INTO "candidates" VALUES(1,'A + B -> X + X; X + X -> A + A; X + X -> B + B',3,3,2,1);
CREATE TABLE checkpoints (
    digest VARCHAR NOT NULL,
    state VARCHAR NOT NULL,
    CONSTRAINT pk_checkpoints PRIMARY KEY (digest)
);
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
INSERT INTO "coverage" VALUES(1,2,1,5,1,'sweep',1);
INSERT INTO "coverage" VALUES(1,3,1,5,1,'sweep',1);
INSERT INTO "coverage" VALUES(1,2,2,5,1,'sweep',1);
INSERT INTO "coverage" VALUES(1,3,2,5,1,'sweep',1);
INSERT INTO "coverage" VALUES(1,2,3,5,1,'sweep',1);
INSERT INTO "coverage" VALUES(1,3,3,5,1,'sweep',1);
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
INSERT INTO "entries" VALUES(1,1,2,2,1,0,NULL,1,2.585);
INSERT INTO "entries" VALUES(1,2,3,3,1,0,NULL,1,2.631);
INSERT INTO "entries" VALUES(1,3,3,3,2,0,NULL,1,2.631);
INSERT INTO "entries" VALUES(1,4,3,3,1,0,NULL,1,2.631);
INSERT INTO "entries" VALUES(1,5,3,3,1,0,NULL,1,2.631);
INSERT INTO "entries" VALUES(1,6,3,3,1,0,NULL,1,2.631);
INSERT INTO "entries" VALUES(1,7,3,3,NULL,1,'case a = 1, b = 1: no run reaches a terminal state that is right',2,0.014);
CREATE TABLE network_reactions (
    network_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    reaction_id INTEGER NOT NULL,
    CONSTRAINT pk_network_reactions PRIMARY KEY (network_id, position),
    CONSTRAINT fk_network_reactions_networks FOREIGN KEY(network_id) REFERENCES networks (id),
    CONSTRAINT fk_network_reactions_reactions FOREIGN KEY(reaction_id) REFERENCES reactions (id)
) WITHOUT ROWID;
INSERT INTO "network_reactions" VALUES(1,0,1);
INSERT INTO "network_reactions" VALUES(2,0,1);
INSERT INTO "network_reactions" VALUES(3,0,1);
INSERT INTO "network_reactions" VALUES(4,0,1);
INSERT INTO "network_reactions" VALUES(5,0,1);
INSERT INTO "network_reactions" VALUES(6,0,1);
INSERT INTO "network_reactions" VALUES(1,1,2);
INSERT INTO "network_reactions" VALUES(2,2,2);
INSERT INTO "network_reactions" VALUES(4,1,2);
INSERT INTO "network_reactions" VALUES(5,1,2);
INSERT INTO "network_reactions" VALUES(6,1,2);
INSERT INTO "network_reactions" VALUES(2,1,3);
INSERT INTO "network_reactions" VALUES(3,1,3);
INSERT INTO "network_reactions" VALUES(3,2,4);
INSERT INTO "network_reactions" VALUES(4,2,5);
INSERT INTO "network_reactions" VALUES(5,2,6);
INSERT INTO "network_reactions" VALUES(7,0,6);
INSERT INTO "network_reactions" VALUES(6,2,7);
INSERT INTO "network_reactions" VALUES(7,1,7);
INSERT INTO "network_reactions" VALUES(7,2,8);
CREATE TABLE networks (
    id INTEGER NOT NULL,
    reactions VARCHAR NOT NULL,
    CONSTRAINT pk_networks PRIMARY KEY (id),
    CONSTRAINT uq_networks_reactions UNIQUE (reactions)
);
INSERT INTO "networks" VALUES(1,'A + B -> A + A; A + B -> B + B');
INSERT INTO "networks" VALUES(2,'A + B -> A + A; A + B -> A + X; A + B -> B + B');
INSERT INTO "networks" VALUES(3,'A + B -> A + A; A + B -> A + X; A + X -> B + B');
INSERT INTO "networks" VALUES(4,'A + B -> A + A; A + B -> B + B; A + B -> B + X');
INSERT INTO "networks" VALUES(5,'A + B -> A + A; A + B -> B + B; A + B -> X + X');
INSERT INTO "networks" VALUES(6,'A + B -> A + A; A + B -> B + B; A + X -> A + A');
INSERT INTO "networks" VALUES(7,'A + B -> X + X; A + X -> A + A; B + X -> B + B');
CREATE TABLE problems (
    id INTEGER NOT NULL,
    digest VARCHAR NOT NULL,
    rules VARCHAR NOT NULL,
    paths VARCHAR NOT NULL,
    CONSTRAINT pk_problems PRIMARY KEY (id),
    CONSTRAINT uq_problems_digest UNIQUE (digest)
);
INSERT INTO "problems" VALUES(1,'5a6123e27916a327954ee969923b53941a55f70d07f74ea6de75a4ef016418ca','{"species": ["A", "B"], "inputs": ["A", "B"], "outputs": ["A", "B"], "stutter": true, "ending": "terminal", "cap": null, "reactants": [2], "products": [2], "catalytic": false, "required": [], "forbidden": []}','[["A = 1 and B = 1", "(A = 0 and B = 2) or (A = 2 and B = 0)", "true"], ["A = 1 and B = 2", "A = 0 and B = 3", "true"], ["A = 2 and B = 1", "A = 3 and B = 0", "true"], ["A = 2 and B = 2", "(A = 0 and B = 4) or (A = 4 and B = 0)", "true"]]');
CREATE TABLE reactions (
    id INTEGER NOT NULL,
    reaction VARCHAR NOT NULL,
    CONSTRAINT pk_reactions PRIMARY KEY (id),
    CONSTRAINT uq_reactions_reaction UNIQUE (reaction)
);
INSERT INTO "reactions" VALUES(1,'A + B -> A + A');
INSERT INTO "reactions" VALUES(2,'A + B -> B + B');
INSERT INTO "reactions" VALUES(3,'A + B -> A + X');
INSERT INTO "reactions" VALUES(4,'A + X -> B + B');
INSERT INTO "reactions" VALUES(5,'A + B -> B + X');
INSERT INTO "reactions" VALUES(6,'A + B -> X + X');
INSERT INTO "reactions" VALUES(7,'A + X -> A + A');
INSERT INTO "reactions" VALUES(8,'B + X -> B + B');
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
INSERT INTO "runs" VALUES(1,'search',1,'{"task": "search", "N": 3, "M": 3, "K": 5, "engine": "auto", "tune": true, "seed": 0, "method": "gradient", "budget": 1, "leaders": 1, "burn_in": 700, "samples": 700, "short_burn_in": 20, "short_samples": 20, "objective": null, "output": null, "horizon": null, "min_rate": null, "max_rate": null, "networks": null, "top": null, "limit": 6, "timeout": null, "jobs": 1, "scheduler": null, "limits": {"max_file_size": 10000000, "max_depth": 50, "max_terms": 10000, "max_cases": 20000, "max_count": 1000000000000, "max_states": 2000000, "max_tuned_states": 200000, "max_reactions": 20000, "max_candidates": 1000000000000000000}}',0,'{"crnbank": "0.1.0", "solver": 1, "python": "3.11.7", "sqlite": "3.40.1", "numba": "0.68.1", "numpy": "2.4.6", "scipy": "1.17.1", "z3-solver": "5.5.0.0"}','2026-12-20T02:11:19+00:00',2.909,'stopped','example',1);
INSERT INTO "runs" VALUES(2,'add',1,'{"task": "tune", "N": null, "M": null, "K": null, "engine": "auto", "tune": true, "seed": 0, "method": "gradient", "budget": 1, "leaders": 10, "burn_in": 700, "samples": 700, "short_burn_in": 20, "short_samples": 20, "objective": null, "output": null, "horizon": null, "min_rate": null, "max_rate": null, "networks": [7], "top": null, "limit": null, "timeout": null, "jobs": 1, "scheduler": null, "limits": {"max_file_size": 10000000, "max_depth": 50, "max_terms": 10000, "max_cases": 20000, "max_count": 1000000000000, "max_states": 2000000, "max_tuned_states": 200000, "max_reactions": 20000, "max_candidates": 1000000000000000000}}',0,'{"crnbank": "0.1.0", "solver": 1, "python": "3.11.7", "sqlite": "3.40.1", "numba": "0.68.1", "numpy": "2.4.6", "scipy": "1.17.1", "z3-solver": "5.5.0.0"}','2026-12-20T02:11:22+00:00',0.323,'finished','example',1);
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
INSERT INTO "scores" VALUES(1,1,2,2,8.33333333333321824021e-01,8.33333333333321824021e-01,8.33333333332879733212e-01,'[89.56, 89.56]',0,0,NULL,NULL);
INSERT INTO "scores" VALUES(1,2,3,3,8.33243067521359237481e-01,8.33243067521359237481e-01,4.25595238095231864772e-01,'[100.0, 0.01, 100.0]',0,0,NULL,NULL);
INSERT INTO "scores" VALUES(1,3,3,3,8.31925535478690303392e-01,8.31925535478690303392e-01,6.87499999999618194301e-01,'[0.3283, 0.3201, 100.0]',0,0,NULL,NULL);
INSERT INTO "scores" VALUES(1,4,3,3,8.33243067521359237481e-01,8.33243067521359237481e-01,4.25595238095231864772e-01,'[100.0, 100.0, 0.01]',0,0,NULL,NULL);
INSERT INTO "scores" VALUES(1,5,3,3,8.33124926008184329973e-01,8.33124926008184329973e-01,4.25595238095231254149e-01,'[43.31, 43.3, 0.01]',0,0,NULL,NULL);
INSERT INTO "scores" VALUES(1,6,3,3,8.33333333332879733212e-01,8.33333333332879733212e-01,8.33333333332879733212e-01,'[1.0, 1.0, 1.0]',0,0,NULL,NULL);
INSERT INTO "scores" VALUES(1,7,3,3,7.49940697295664593369e-01,7.49940697295664593369e-01,6.90476190476199125356e-01,'[0.05839, 100.0, 100.0]',0,0,NULL,NULL);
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
INSERT INTO "scorings" VALUES(1,1,'dfb3db5e86a73dbb25f921b8509d17fa98b457e6fc00b84f8a2344bd5122c062','probability','',100.0,0.01,100.0);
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
INSERT INTO "specs" VALUES(1,'small','8a5b8467fc47faabbb87d5cbbb443806091a84e895fbc8b312d485932fb35e91',1,1,'dfb3db5e86a73dbb25f921b8509d17fa98b457e6fc00b84f8a2344bd5122c062','546fd62340d3d8b137fd6cd545c3532de54bfb00273d63c668a45ceca0d57bd4','{"rules": {"species": ["A", "B"], "inputs": ["A", "B"], "outputs": ["A", "B"], "stutter": true, "ending": "terminal", "cap": null, "reactants": [2], "products": [2], "catalytic": false, "required": [], "forbidden": []}, "scoring": {"objective": "probability", "horizon": 100.0, "min_rate": 0.01, "max_rate": 100.0, "output": null}, "cases": [{"parameters": {"a": 1, "b": 1}, "weight": 1.0, "initial": "A = 1 and B = 1", "final": "(A = 0 and B = 2) or (A = 2 and B = 0)", "always": "true", "through": []}, {"parameters": {"a": 1, "b": 2}, "weight": 1.0, "initial": "A = 1 and B = 2", "final": "A = 0 and B = 3", "always": "true", "through": []}, {"parameters": {"a": 2, "b": 1}, "weight": 1.0, "initial": "A = 2 and B = 1", "final": "A = 3 and B = 0", "always": "true", "through": []}, {"parameters": {"a": 2, "b": 2}, "weight": 1.0, "initial": "A = 2 and B = 2", "final": "(A = 0 and B = 4) or (A = 4 and B = 0)", "always": "true", "through": []}], "validation": [{"parameters": {"a": 4, "b": 4}, "weight": 1.0, "initial": "A = 4 and B = 4", "final": "(A = 0 and B = 8) or (A = 8 and B = 0)", "always": "true", "through": []}, {"parameters": {"a": 4, "b": 5}, "weight": 1.0, "initial": "A = 4 and B = 5", "final": "A = 0 and B = 9", "always": "true", "through": []}, {"parameters": {"a": 5, "b": 4}, "weight": 1.0, "initial": "A = 5 and B = 4", "final": "A = 9 and B = 0", "always": "true", "through": []}, {"parameters": {"a": 5, "b": 5}, "weight": 1.0, "initial": "A = 5 and B = 5", "final": "(A = 0 and B = 10) or (A = 10 and B = 0)", "always": "true", "through": []}]}');
CREATE TABLE stoichiometry (
    reaction_id INTEGER NOT NULL,
    species VARCHAR NOT NULL,
    consumed INTEGER NOT NULL,
    produced INTEGER NOT NULL,
    CONSTRAINT pk_stoichiometry PRIMARY KEY (reaction_id, species),
    CONSTRAINT ck_stoichiometry_used CHECK (consumed >= 0 AND produced >= 0 AND consumed + produced > 0),
    CONSTRAINT fk_stoichiometry_reactions FOREIGN KEY(reaction_id) REFERENCES reactions (id)
) WITHOUT ROWID;
INSERT INTO "stoichiometry" VALUES(1,'A',1,2);
INSERT INTO "stoichiometry" VALUES(1,'B',1,0);
INSERT INTO "stoichiometry" VALUES(2,'A',1,0);
INSERT INTO "stoichiometry" VALUES(2,'B',1,2);
INSERT INTO "stoichiometry" VALUES(3,'A',1,1);
INSERT INTO "stoichiometry" VALUES(3,'B',1,0);
INSERT INTO "stoichiometry" VALUES(3,'X',0,1);
INSERT INTO "stoichiometry" VALUES(4,'A',1,0);
INSERT INTO "stoichiometry" VALUES(4,'B',0,2);
INSERT INTO "stoichiometry" VALUES(4,'X',1,0);
INSERT INTO "stoichiometry" VALUES(5,'A',1,0);
INSERT INTO "stoichiometry" VALUES(5,'B',1,1);
INSERT INTO "stoichiometry" VALUES(5,'X',0,1);
INSERT INTO "stoichiometry" VALUES(6,'A',1,0);
INSERT INTO "stoichiometry" VALUES(6,'B',1,0);
INSERT INTO "stoichiometry" VALUES(6,'X',0,2);
INSERT INTO "stoichiometry" VALUES(7,'A',1,2);
INSERT INTO "stoichiometry" VALUES(7,'X',1,0);
INSERT INTO "stoichiometry" VALUES(8,'B',1,2);
INSERT INTO "stoichiometry" VALUES(8,'X',1,0);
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
INSERT INTO "tunings" VALUES(1,1,'gradient long',1,2,2,8.33333333333321824021e-01,8.33333333333321824021e-01,'[89.56, 89.56]',NULL,1);
INSERT INTO "tunings" VALUES(1,1,'gradient medium',1,2,2,8.33333333332879733212e-01,8.33333333332879733212e-01,'[1.0, 1.0]',NULL,1);
INSERT INTO "tunings" VALUES(1,1,'gradient short',1,2,2,8.33333333332879733212e-01,8.33333333332879733212e-01,'[1.0, 1.0]',NULL,1);
INSERT INTO "tunings" VALUES(1,2,'gradient short',1,3,3,8.33243067521359237481e-01,8.33243067521359237481e-01,'[100.0, 0.01, 100.0]',NULL,1);
INSERT INTO "tunings" VALUES(1,3,'gradient short',1,3,3,8.31925535478690303392e-01,8.31925535478690303392e-01,'[0.3283, 0.3201, 100.0]',NULL,1);
INSERT INTO "tunings" VALUES(1,4,'gradient short',1,3,3,8.33243067521359237481e-01,8.33243067521359237481e-01,'[100.0, 100.0, 0.01]',NULL,1);
INSERT INTO "tunings" VALUES(1,5,'gradient short',1,3,3,8.33124926008184329973e-01,8.33124926008184329973e-01,'[43.31, 43.3, 0.01]',NULL,1);
INSERT INTO "tunings" VALUES(1,6,'gradient short',1,3,3,8.33333333332879733212e-01,8.33333333332879733212e-01,'[1.0, 1.0, 1.0]',NULL,1);
INSERT INTO "tunings" VALUES(1,7,'gradient long',1,3,3,7.49940697295664593369e-01,7.49940697295664593369e-01,'[0.05839, 100.0, 100.0]',NULL,2);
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
COMMIT;
