//! Holds a pinned dashboard's tables against what the server offers today.

use super::{Pin, Pinboard, PinnedTable, Provenance, TableLocation, TableName, add::lasting_location};
use candela_engine::{Catalog, Engine, Source, Table, read::FileOrigin};
use indexmap::IndexMap;
use std::{path::Path, sync::Arc};

/// The server's tables as they are now.
#[derive(Default)]
pub struct ServerTables {
    /// Those that everyone may read whole.
    pub served: Catalog,
    /// Those of a spec that chooses each person's rows. Only [`Pinboard::has_unknown_copies`] needs them.
    pub per_person: Catalog,
}

/// How each table of a pinned dashboard may be read now. Results may be kept for as long as this stays equal.
#[derive(Clone, PartialEq)]
pub struct Grants(IndexMap<String, Grant>);

#[derive(Clone, PartialEq)]
enum Grant {
    /// The server's table of today, as the one table of this source.
    Served(Source),
    /// The copy, or the file with the pin's own reading options.
    AsPinned,
    /// The server no longer offers the table of this name.
    Refused(String),
}

impl TableName {
    pub fn find_in<'a>(&self, catalog: &'a Catalog) -> Option<&'a Arc<Table>> {
        if let Some(id) = self.saved_id() {
            return catalog.every_table().find(|table| table.saved_id.as_deref() == Some(id));
        }
        catalog.find_stored(&self.source, &self.name)
    }
}

impl Pinboard {
    /// Whether it holds a copy from before it was recorded whose rows a copy holds.
    pub fn has_unknown_copies(&self) -> bool {
        self.tables.values().any(|table| table.copy_file().is_some() && table.provenance == Provenance::Unknown)
    }

    /// A file or a database may have gained or lost columns since they were pinned.
    pub fn update_columns(&mut self, grants: &Grants) {
        for (key, table) in &mut self.tables {
            let served = grants.served_source(key).and_then(|source| source.tables().first());
            if let Some(served) = served.filter(|served| served.fault().is_none() && !served.is_unread()) {
                table.set_columns(served.columns());
            }
        }
    }

    pub fn grants(&self, engine: &Engine, server: &ServerTables) -> Grants {
        let grants = self.tables.iter().map(|(key, table)| (key.clone(), table.grant(key, engine, server)));
        Grants(grants.collect())
    }
}

impl PinnedTable {
    fn grant(&self, key: &str, engine: &Engine, server: &ServerTables) -> Grant {
        let refused = Grant::Refused(self.name.clone());
        let by_name = |name: &TableName| match name.find_in(&server.served) {
            Some(table) => self.served_as(key, table),
            None => Grant::Refused(name.name.clone()),
        };
        match (&self.location, &self.provenance) {
            (TableLocation::Database { source }, _) => {
                by_name(&TableName { source: source.clone(), name: self.name.clone() })
            }
            (TableLocation::File { origin }, _) => self.file_grant(key, origin, &server.served).unwrap_or(refused),
            (TableLocation::Copy { .. }, Provenance::Owner) => Grant::AsPinned,
            (TableLocation::Copy { .. }, Provenance::Server(name)) => by_name(name),
            (TableLocation::Copy { .. }, Provenance::MadeFrom(names)) => {
                let withdrawn = names.iter().find(|name| name.find_in(&server.served).is_none());
                withdrawn.map_or(Grant::AsPinned, |name| Grant::Refused(name.name.clone()))
            }
            (TableLocation::Copy { .. }, Provenance::Unknown) => {
                let may_be_original =
                    |table: &Arc<Table>| table.name == self.name && lasting_location(engine, table).is_none();
                if server.per_person.every_table().any(may_be_original) { refused } else { Grant::AsPinned }
            }
        }
    }

    /// None if the server does not offer this part of the file.
    fn file_grant(&self, key: &str, pinned: &FileOrigin, served: &Catalog) -> Option<Grant> {
        let mut grant = None;
        for table in served.every_table() {
            let Some(origin) = &table.file else { continue };
            if origin.part != pinned.part || !is_same_file(&origin.path, &pinned.path) {
                continue;
            }
            if origin.options == pinned.options {
                // The first release took a named glob for its first file alone.
                let is_meant = |set: &&Arc<Table>| set.name == self.name && set.holds_rows_of(table);
                let set = served.tables().iter().find(is_meant).filter(|_| table.name != self.name);
                return Some(self.served_as(key, set.unwrap_or(table)));
            }
            grant = Some(Grant::AsPinned);
        }
        grant
    }

    fn served_as(&self, key: &str, served: &Table) -> Grant {
        let mut table = served.clone();
        table.name.clone_from(&self.name);
        table.is_listed = true;
        table.rank = 0;
        Grant::Served(Source::new(key, [table]))
    }
}

fn is_same_file(first: &Path, second: &Path) -> bool {
    first == second
        || matches!((first.canonicalize(), second.canonicalize()), (Ok(first), Ok(second)) if first == second)
}

impl Grants {
    pub(super) fn allows(&self, key: &str) -> bool {
        matches!(self.0.get(key), Some(Grant::Served(_) | Grant::AsPinned))
    }

    /// The server's table that stands in for this one.
    pub(super) fn served_source(&self, key: &str) -> Option<&Source> {
        match self.0.get(key) {
            Some(Grant::Served(source)) => Some(source),
            _ => None,
        }
    }

    /// Why the pin may not be shown.
    pub(super) fn refusal(&self, pin: &Pin) -> Option<String> {
        pin.reads.values().find_map(|key| match self.0.get(key) {
            Some(Grant::Refused(table)) => Some(format!(
                "This view is not shown, because it needs the table \"{table}\". \
                 The server no longer offers that table, or now chooses its rows for each person."
            )),
            _ => None,
        })
    }
}
