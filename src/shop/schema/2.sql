-- The hide becomes the unit of cutting, and jobs get orders with due dates. upgrade.rs fills in what needs geometry.

ALTER TABLE jobs ADD COLUMN merged_into INTEGER REFERENCES jobs;
ALTER TABLE jobs ADD COLUMN is_split INTEGER NOT NULL DEFAULT 0; -- one of its merged orders was queued again alone
ALTER TABLE jobs ADD COLUMN due TEXT;                            -- as 2031-03-01
ALTER TABLE jobs ADD COLUMN is_rush INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN model TEXT;
ALTER TABLE jobs ADD COLUMN passed_on INTEGER NOT NULL DEFAULT 0; -- pieces that later jobs took over
ALTER TABLE jobs ADD COLUMN changes TEXT NOT NULL DEFAULT '{}';   -- what its last nesting changed
UPDATE jobs SET merged_into = CAST(substr(note, 17) AS INTEGER)
WHERE state = 'cancelled' AND note LIKE 'merged into job %';

ALTER TABLE hides ADD COLUMN supplier TEXT;
ALTER TABLE hides ADD COLUMN location TEXT;
CREATE INDEX hides_by_parent ON hides (parent) WHERE parent IS NOT NULL;

-- A cut takes the hide less every remnant that was stocked, so that no leather is counted twice.
ALTER TABLE cuts ADD COLUMN supplier TEXT;
UPDATE cuts SET leather_area = hides.area
    - (SELECT total(remnant.area) FROM hides AS remnant WHERE remnant.parent = hides.id)
FROM hides WHERE hides.id = cuts.hide AND hides.job = cuts.job;

-- Every layout that was ever written out. Rows stay for good, so that an old label is still understood.
CREATE TABLE revisions (
    prefix     TEXT PRIMARY KEY, -- how the codes of its pieces start
    job        INTEGER NOT NULL REFERENCES jobs,
    hide       TEXT NOT NULL,
    revision   INTEGER NOT NULL,
    written_at INTEGER NOT NULL,
    date       TEXT NOT NULL,
    remnants   TEXT NOT NULL,
    outline    TEXT NOT NULL,    -- a digest
    pieces     TEXT NOT NULL,
    UNIQUE (job, hide, revision)
) STRICT;

-- Where each hide of each job stands.
CREATE TABLE layouts (
    job            INTEGER NOT NULL REFERENCES jobs,
    hide           TEXT NOT NULL,
    state          TEXT NOT NULL CHECK (state IN ('planned', 'sent', 'cut', 'dropped')),
    prefix         TEXT NOT NULL REFERENCES revisions,
    known_revision INTEGER,          -- the one that was sent, or else 1 if the job's first files had this hide
    aligned        INTEGER NOT NULL DEFAULT 0,
    cutter         TEXT,
    sent_file      TEXT,
    PRIMARY KEY (job, hide)
) STRICT;
CREATE INDEX layouts_by_state ON layouts (state);

CREATE TRIGGER a_cut_layout_stays BEFORE UPDATE ON layouts
WHEN OLD.state = 'cut'
BEGIN SELECT RAISE(ABORT, 'the layout is cut'); END;

-- The ids that cut sheets have given to remnants which are not in stock.
CREATE TABLE remnant_ids (
    key  TEXT PRIMARY KEY,
    job  INTEGER NOT NULL REFERENCES jobs,
    hide TEXT NOT NULL
) STRICT;
CREATE INDEX remnant_ids_by_layout ON remnant_ids (job, hide);

-- Cut pieces that were thrown away.
CREATE TABLE rejects (
    code  TEXT UNIQUE, -- null where only the piece's name was given
    job   INTEGER NOT NULL,
    hide  TEXT NOT NULL,
    area  REAL NOT NULL,
    recut INTEGER NOT NULL REFERENCES jobs,
    FOREIGN KEY (job, hide) REFERENCES cuts
) STRICT;
CREATE INDEX rejects_by_cut ON rejects (job, hide);

-- The drawn hides that jobs brought along, so that one is recognised when it is stocked later.
CREATE TABLE own_hides (
    job       INTEGER NOT NULL REFERENCES jobs,
    id        TEXT NOT NULL,
    area      REAL NOT NULL,
    perimeter REAL NOT NULL,
    PRIMARY KEY (job, id)
) STRICT;
CREATE INDEX own_hides_by_area ON own_hides (area);

-- The orders that were taken, so that none is taken twice. Names are in lower case.
CREATE TABLE orders (
    name    TEXT NOT NULL,
    model   TEXT NOT NULL,
    leather TEXT NOT NULL,
    amount  TEXT NOT NULL, -- its count or size run, as text
    job     INTEGER NOT NULL REFERENCES jobs,
    PRIMARY KEY (name, model, leather)
) STRICT;
