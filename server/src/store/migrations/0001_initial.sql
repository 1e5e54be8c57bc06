CREATE TABLE conversations (
    id      TEXT PRIMARY KEY,
    -- Empty on a server that has no sign-in.
    owner   TEXT NOT NULL,
    -- Empty until the first question or upload.
    title   TEXT NOT NULL DEFAULT '',
    updated TEXT NOT NULL
);

CREATE INDEX conversations_by_owner ON conversations (owner, updated);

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
    owner TEXT NOT NULL,
    kind  TEXT NOT NULL,
    id    TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (owner, kind, id)
);

-- Read-only links to conversations and pinned dashboards.
CREATE TABLE links (
    token  TEXT PRIMARY KEY,
    target TEXT NOT NULL UNIQUE,
    owner  TEXT NOT NULL
);

CREATE TABLE sessions (
    -- Of the cookie's value.
    digest  TEXT PRIMARY KEY,
    proof   TEXT NOT NULL,
    expires INTEGER NOT NULL
);
