//! The values that agents pass to one another, by key and type.

use std::{
    any::{Any, TypeId, type_name},
    sync::Arc,
};

/// A struct whose fields are context keys. Derive it.
///
/// A plain field is required, an `Option` is not, and a `Vec` marked `#[keys(accumulate = "source")]`
/// gathers every value written under that key, in order and without duplicates.
pub trait Keys: Sized + Send + 'static {
    #[doc(hidden)]
    fn keys() -> Vec<Key>;
    #[doc(hidden)]
    fn read(context: &Context) -> Option<Self>;
    #[doc(hidden)]
    fn write(self, context: &mut Context);
}

impl Keys for () {
    fn keys() -> Vec<Key> {
        Vec::new()
    }

    fn read(_: &Context) -> Option<Self> {
        Some(())
    }

    fn write(self, _: &mut Context) {}
}

#[derive(Debug, Clone)]
pub struct Key {
    pub(crate) name: &'static str,
    pub(crate) doc: &'static str,
    pub(crate) required: bool,
    pub(crate) type_id: TypeId,
    type_name: &'static str,
}

impl Key {
    pub fn of<T: 'static>(name: &'static str, doc: &'static str, required: bool) -> Self {
        Self { name, doc, required, type_id: TypeId::of::<T>(), type_name: type_name::<T>() }
    }

    /// The type without its module paths.
    pub(crate) fn type_name(&self) -> String {
        self.type_name
            .split_inclusive(['<', ',', ' ', '('])
            .map(|part| part.rsplit("::").next().unwrap_or(part))
            .collect()
    }
}

#[derive(Clone)]
struct Entry {
    key: Key,
    value: Arc<dyn Any + Send + Sync>,
    /// The keys that its agent read. It is out of date once one of them is written again.
    made_from: Vec<&'static str>,
}

/// Every write, in order. Cheap to clone.
#[derive(Clone, Default)]
pub struct Context(Vec<Entry>);

impl Context {
    pub fn set<T: Send + Sync + 'static>(&mut self, name: &'static str, value: T) {
        self.0.push(Entry { key: Key::of::<T>(name, "", true), value: Arc::new(value), made_from: Vec::new() });
    }

    /// The last value written.
    pub fn get<T: Clone + 'static>(&self, name: &str) -> Option<T> {
        self.0.iter().rfind(|entry| entry.key.name == name)?.value.downcast_ref().cloned()
    }

    pub fn gather<T: Clone + PartialEq + 'static>(&self, name: &str) -> Vec<T> {
        let mut values: Vec<T> = Vec::new();
        for value in self.0.iter().filter(|entry| entry.key.name == name).filter_map(|entry| entry.value.downcast_ref())
        {
            if !values.contains(value) {
                values.push(value.clone());
            }
        }
        values
    }

    pub(crate) fn keys(&self) -> Vec<Key> {
        self.0.iter().map(|entry| entry.key.clone()).collect()
    }

    pub(crate) fn absorb(&mut self, writes: &Self, agent: &str, inputs: &[Key]) {
        for entry in &writes.0 {
            tracing::debug!(agent, key = entry.key.name, r#type = entry.key.type_name(), "context update");
            self.0.push(Entry { made_from: inputs.iter().map(|key| key.name).collect(), ..entry.clone() });
        }
    }

    pub fn extend(&mut self, other: &Self) {
        self.0.extend(other.0.iter().cloned());
    }

    /// Drops whatever was computed, at any remove, from keys that are about to change.
    pub fn expire(&mut self, mut changing: Vec<&'static str>) {
        while let Some(index) = self
            .0
            .iter()
            .position(|entry| entry.made_from.iter().any(|input| *input != entry.key.name && changing.contains(input)))
        {
            changing.push(self.0.remove(index).key.name);
        }
    }

    #[must_use]
    pub fn without(mut self, names: &[&str]) -> Self {
        self.0.retain(|entry| !names.contains(&entry.key.name));
        self
    }
}

#[cfg(test)]
mod tests {
    use crate::{Context, Keys};

    #[derive(Keys, Debug, PartialEq)]
    struct Wanted {
        /// How many.
        count: u32,
        label: Option<String>,
        #[keys(accumulate = "tag")]
        tags: Vec<char>,
    }

    #[test]
    fn the_last_write_wins_unless_the_field_accumulates() {
        let mut context = Context::default();
        assert_eq!(Wanted::read(&context), None);
        Wanted { count: 1, label: None, tags: vec!['b', 'a'] }.write(&mut context);
        Wanted { count: 2, label: None, tags: vec!['a', 'c'] }.write(&mut context);
        assert_eq!(Wanted::read(&context), Some(Wanted { count: 2, label: None, tags: vec!['b', 'a', 'c'] }));
        let keys: Vec<_> =
            Wanted::keys().iter().map(|key| (key.name, key.doc, key.required, key.type_name())).collect();
        assert_eq!(
            keys,
            [
                ("count", "How many.", true, "u32".into()),
                ("label", "", false, "String".into()),
                ("tag", "", false, "char".into())
            ]
        );
    }
}
