//! A table as the first release read it, for what was stored then and does not work on today's table.

use crate::{Engine, Note, Result, Table, table::uses_name};
use std::sync::Arc;

const NOTE: &str = "The file was read as an earlier version of Candela read it, because the query does not work on \
    the table as it is read now. Rows of totals or headers may count as data there.";

impl Engine {
    /// `None` if today's table has the same shape and types.
    pub(crate) async fn as_released(&self, table: &Table) -> Option<Table> {
        if !table.was_read_otherwise() {
            return None;
        }
        let read = || async {
            let mut released = self.read_with_change(table, &|options| options.as_released = true).await.ok()?;
            released.notes.insert(0, Note::new(NOTE));
            Some(Arc::new(released))
        };
        let released = table.findings.as_released.get_or_init(read).await.as_ref()?;
        // It is still the table of that file with those options.
        Some(Table { live: None, file: table.file.clone(), stamp: table.stamp.clone(), ..table.with_rows_of(released) })
    }

    /// The table with the columns that a spec's text knows it by, where those are the first release's.
    pub async fn as_named_in(&self, table: &Arc<Table>, spec_text: &str) -> Result<Arc<Table>> {
        let mut table = table.clone();
        // Only small files changed their shape, and a large one is not worth reading twice to find that out.
        if table.data.is_some()
            && let Some(released) = self.as_released(&table).await
        {
            let written = spec_text.to_lowercase();
            let names = table.column_names();
            let is_needed = |name: &String| {
                !names.contains(name) && table.renamed_column(name).is_none() && uses_name(&written, name, &names)
            };
            // A common word, such as `value`, may stand in a spec for another reason.
            let released_names = released.column_names();
            let is_new_and_used = |name: &String| {
                !released_names.contains(name) && uses_name(&written, name, &released_names) && !is_spec_word(name)
            };
            let is_telling = |name: &String| is_needed(name) && !is_spec_word(name);
            if released_names.iter().any(is_telling) && !names.iter().any(is_new_and_used) {
                table = Arc::new(released);
            }
        }
        Ok(table.with_names_used_in(spec_text)?.map_or(table, Arc::new))
    }
}

fn is_spec_word(name: &str) -> bool {
    crate::text::listed("value key date type title name source table page label field", &name.to_lowercase())
}
