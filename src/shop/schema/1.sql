-- Lengths are millimetres, areas mm², and times seconds since 1970.
-- What a list shows has columns of its own; geometry is JSON in other tables, read only on demand.

CREATE TABLE jobs (
    number       INTEGER PRIMARY KEY AUTOINCREMENT,
    name         TEXT NOT NULL,
    leather      TEXT,
    state        TEXT NOT NULL CHECK (state IN ('queued', 'running', 'nested', 'cut', 'failed', 'cancelled')),
    position     INTEGER NOT NULL,           -- the lowest runs first
    edition      INTEGER NOT NULL DEFAULT 0, -- a runner or an editor may write only to the edition that it read
    runs         INTEGER NOT NULL DEFAULT 0,
    seconds      REAL NOT NULL,
    seconds_left REAL NOT NULL,
    done         REAL NOT NULL DEFAULT 0,
    paused       INTEGER NOT NULL DEFAULT 0,
    stopping     INTEGER NOT NULL DEFAULT 0,
    yield        REAL,
    hides        TEXT NOT NULL DEFAULT '[]',
    pieces       INTEGER NOT NULL,
    unplaced     INTEGER NOT NULL DEFAULT 0,
    note         TEXT,
    queued_at    INTEGER NOT NULL DEFAULT (unixepoch())
) STRICT;
CREATE INDEX jobs_by_state ON jobs (state, position);
CREATE UNIQUE INDEX one_job_runs ON jobs (state) WHERE state = 'running';

CREATE TABLE job_contents (
    number INTEGER PRIMARY KEY REFERENCES jobs,
    job    TEXT NOT NULL,
    terms  TEXT NOT NULL
) STRICT;

CREATE TABLE nests (
    number INTEGER PRIMARY KEY REFERENCES jobs,
    nest   TEXT NOT NULL
) STRICT;

CREATE TABLE hides (
    key        TEXT PRIMARY KEY, -- the id in lower case
    id         TEXT NOT NULL,
    leather    TEXT,
    lot        TEXT,
    price      REAL CHECK (price >= 0),
    backbone   REAL,
    state      TEXT NOT NULL CHECK (state IN ('available', 'reserved', 'cut', 'written off')),
    job        INTEGER REFERENCES jobs,
    parent     TEXT,
    file       TEXT,
    added_at   INTEGER NOT NULL,
    area       REAL NOT NULL,
    perimeter  REAL NOT NULL,
    drawn_flaw_area REAL NOT NULL,
    flaws      INTEGER NOT NULL,
    grades     TEXT NOT NULL,
    CHECK ((job IS NOT NULL) = (state IN ('reserved', 'cut')))
) STRICT;
CREATE INDEX hides_by_job ON hides (job) WHERE job IS NOT NULL;
CREATE INDEX hides_by_area ON hides (area);

CREATE TRIGGER a_hide_is_promised_once BEFORE UPDATE OF job ON hides
WHEN OLD.job <> NEW.job
BEGIN SELECT RAISE(ABORT, 'the hide is promised to another job'); END;

CREATE TRIGGER a_cut_hide_stays_cut BEFORE UPDATE OF state ON hides
WHEN OLD.state = 'cut'
BEGIN SELECT RAISE(ABORT, 'the hide is cut'); END;

CREATE TABLE shapes (
    key  TEXT PRIMARY KEY REFERENCES hides ON DELETE CASCADE,
    hide TEXT NOT NULL
) STRICT;

-- One row for each hide of each job that was cut.
CREATE TABLE cuts (
    job          INTEGER NOT NULL REFERENCES jobs,
    hide         TEXT NOT NULL,
    lot          TEXT,
    pieces       INTEGER NOT NULL,
    piece_area   REAL NOT NULL,
    leather_area REAL NOT NULL,
    cost         REAL,
    cut_at       INTEGER NOT NULL DEFAULT (unixepoch()),
    PRIMARY KEY (job, hide)
) STRICT;

-- What each user can undo.
CREATE TABLE changes (
    number      INTEGER PRIMARY KEY,
    user        INTEGER NOT NULL,
    description TEXT NOT NULL,
    steps       TEXT NOT NULL
) STRICT;
