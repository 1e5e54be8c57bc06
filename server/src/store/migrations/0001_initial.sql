CREATE TABLE conversations (
    id      TEXT PRIMARY KEY,
    -- Empty until the first question or upload.
    title   TEXT NOT NULL DEFAULT '',
    updated TEXT NOT NULL
);

-- A conversation's log, as JSON.
CREATE TABLE events (
    conversation TEXT NOT NULL REFERENCES conversations ON DELETE CASCADE,
    seq          INTEGER NOT NULL,
    event        TEXT NOT NULL,
    PRIMARY KEY (conversation, seq)
) WITHOUT ROWID;

-- What a conversation keeps beside its log, as JSON: its tables, its model calls and its text for search.
-- Turn 0 is the conversation as a whole.
CREATE TABLE records (
    conversation TEXT NOT NULL REFERENCES conversations ON DELETE CASCADE,
    kind         TEXT NOT NULL,
    turn         INTEGER NOT NULL,
    name         TEXT NOT NULL,
    value        TEXT NOT NULL,
    PRIMARY KEY (conversation, kind, turn, name)
);

-- What belongs to no conversation, as JSON: knowledge and pinned dashboards.
CREATE TABLE documents (
    kind  TEXT NOT NULL,
    id    TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (kind, id)
);
