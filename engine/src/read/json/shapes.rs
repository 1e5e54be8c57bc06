//! Visits the records of a document that is held whole, wherever they are in it.

use super::{
    Json, JsonCell,
    document::{
        Object, as_array, as_columns, as_object, find_columns, find_records, records_beside_metadata, value_at,
    },
    keyed::{Keyed, Record},
};
use crate::{
    Note, Result,
    read::{columnar::check_width, grid::RowVisitor},
    refuse, text,
};
use serde_json::value::RawValue;

impl Json<'_> {
    /// A whole document that is one object: records under a key, columns of values, or one record.
    pub(super) fn visit_document(&mut self, document: &RawValue, visit: RowVisitor<'_>) -> Result<()> {
        let members = as_object(document).unwrap_or_default();
        if let Some(path) = &self.job.options.records {
            return self.visit_records_at(&members, path, visit);
        }
        let knows_keys = !self.job.options.as_released;
        if knows_keys && let Some(keyed) = Keyed::whole(&members) {
            return self.visit_keyed(&keyed, &members, visit);
        }
        if let Some(path) = find_records(&members, 0) {
            return self.visit_records_at(&members, &path, visit);
        }
        if let Some(columns) = as_columns(&members) {
            return self.visit_columns(&members, &columns, visit);
        }
        if knows_keys && let Some(keyed) = Keyed::find(&members) {
            return self.visit_keyed(&keyed, &members, visit);
        }
        if knows_keys && let Some(path) = find_columns(&members) {
            return self.visit_records_at(&members, path, visit);
        }
        self.visit_record(document, visit)?;
        Ok(())
    }

    fn visit_columns(&mut self, members: &Object<'_>, columns: &[Vec<&RawValue>], visit: RowVisitor<'_>) -> Result<()> {
        check_width(&self.job.engine, members.len())?;
        self.names = members.keys().cloned().collect();
        for row in 0..columns[0].len() {
            let cells: Vec<_> = columns.iter().map(|column| Some(JsonCell::new(column[row]))).collect();
            if !self.visit_cells(&cells, visit)? {
                break;
            }
        }
        Ok(())
    }

    fn visit_records_at(&mut self, members: &Object<'_>, path: &str, visit: RowVisitor<'_>) -> Result<()> {
        if let Some(records) = value_at(members, path).and_then(as_object) {
            let Some(columns) = as_columns(&records) else {
                return self.visit_keyed(&Keyed::of(&records, path), members, visit);
            };
            self.has_new_shape = true;
            self.notes = vec![path_note(members, path)];
            return self.visit_columns(&records, &columns, visit);
        }
        let Some(mut records) = value_at(members, path).and_then(as_array) else {
            refuse!("there is no array of records at \"{path}\".");
        };
        let records_are_arrays = records.first().is_some_and(|first| first.get().starts_with('['));
        if records_are_arrays && let Some(header) = members.get("columns") {
            records.insert(0, header);
        }
        self.notes = vec![path_note(members, path)];
        self.visit_records(&records, visit)
    }

    fn visit_records(&mut self, records: &[&RawValue], visit: RowVisitor<'_>) -> Result<()> {
        for record in records {
            if !self.visit_record(record, visit)? {
                break;
            }
        }
        Ok(())
    }

    /// The keys become the first column.
    fn visit_keyed(&mut self, keyed: &Keyed<'_>, document: &Object<'_>, visit: RowVisitor<'_>) -> Result<()> {
        let key_column = if keyed.are_dates { "date" } else { "key" };
        self.has_new_shape = true;
        self.names.insert(key_column.into());
        self.notes =
            vec![Note::routine(format!("Each key of the object is a row, named in the column \"{key_column}\"."))];
        if !keyed.path.is_empty() {
            self.notes.insert(0, path_note(document, &keyed.path));
        }
        for (key, record) in &keyed.records {
            let mut cells = vec![Some(JsonCell { text: key.clone(), is_native: false })];
            match record {
                Record::Whole(value) => self.flatten("", value, 0, &mut cells)?,
                Record::Gathered(values) => {
                    for (name, value) in values {
                        self.flatten(name, value, 1, &mut cells)?;
                    }
                }
            }
            if !self.visit_cells(&cells, visit)? {
                break;
            }
        }
        Ok(())
    }

    /// A file that is one array, in which the records may be an array of their own.
    pub(super) fn visit_outer_array(&mut self, document: &RawValue, visit: RowVisitor<'_>) -> Result<()> {
        let Some((place, records)) = records_beside_metadata(document) else {
            return self.visit_records(&as_array(document).unwrap_or_default(), visit);
        };
        self.has_new_shape = true;
        self.notes = vec![Note::new(format!("The records are those in element {place} of the outer array."))];
        self.visit_records(&records, visit)
    }
}

fn path_note(document: &Object<'_>, path: &str) -> Note {
    let mut note = format!("The records are those under \"{path}\".");
    let other_keys: Vec<&String> = document.keys().filter(|key| !path.starts_with(*key)).collect();
    if !other_keys.is_empty() {
        note += &format!(" Left out: {}.", text::some_of(&other_keys, 8));
    }
    Note::new(note)
}
