//! The most recently used results of all conversations, held in memory.

use candela_engine::Data;
use moka::{policy::EvictionPolicy, sync::Cache};
use std::path::{Path, PathBuf};

const MOST_BYTES: u32 = 256 << 20;
const MOST_RESULTS: u32 = 256;

/// By the path of each result's file.
pub(crate) struct ResultCache(Cache<PathBuf, Data>);

impl Default for ResultCache {
    fn default() -> Self {
        Self::with_limits(MOST_BYTES, MOST_RESULTS)
    }
}

impl ResultCache {
    fn with_limits(most_bytes: u32, most_results: u32) -> Self {
        // The least weight bounds the number of results. The greatest lets the newest result stay however large
        // it is, or paging through it would read it each time.
        let weight = move |_: &PathBuf, data: &Data| {
            let bytes = u32::try_from(data.bytes()).unwrap_or(u32::MAX);
            bytes.clamp(most_bytes / most_results, most_bytes)
        };
        let builder = Cache::builder().max_capacity(most_bytes.into()).weigher(weight);
        Self(builder.eviction_policy(EvictionPolicy::lru()).build())
    }

    pub fn get(&self, path: &Path) -> Option<Data> {
        self.0.get(path)
    }

    pub fn put(&self, path: PathBuf, data: &Data) {
        self.0.insert(path, data.clone());
        // Left to itself the cache evicts only after many writes, and results are large.
        self.0.run_pending_tasks();
    }

    /// Forgets one result, or all that are in a folder.
    pub fn forget(&self, file_or_folder: &Path) {
        for (path, _) in &self.0 {
            if path.starts_with(file_or_folder) {
                self.0.invalidate(path.as_path());
            }
        }
        self.0.run_pending_tasks();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use candela_engine::polars::df;

    fn numbers(count: i64) -> Data {
        Data::from_frame(&df!("number" => (0..count).collect::<Vec<_>>()).unwrap()).unwrap()
    }

    fn holds(cache: &ResultCache, path: &str) -> bool {
        cache.get(Path::new(path)).is_some()
    }

    #[test]
    fn the_least_recently_used_result_goes_first() {
        let cache = ResultCache::with_limits(1 << 20, 2);
        cache.put("first".into(), &numbers(1));
        cache.put("second".into(), &numbers(1));
        assert!(holds(&cache, "first"));
        cache.put("third".into(), &numbers(1));
        assert_eq!(["first", "second", "third"].map(|path| holds(&cache, path)), [true, false, true]);
    }

    #[test]
    fn the_newest_result_stays_though_it_is_larger_than_the_cache() {
        let cache = ResultCache::with_limits(10_000, 10);
        cache.put("small".into(), &numbers(1));
        cache.put("large".into(), &numbers(100_000));
        assert_eq!(["small", "large"].map(|path| holds(&cache, path)), [false, true]);
    }

    #[test]
    fn forgetting_a_folder_leaves_the_others() {
        let cache = ResultCache::default();
        cache.put("deleted/result".into(), &numbers(1));
        cache.put("kept/result".into(), &numbers(1));
        cache.forget(Path::new("deleted"));
        assert_eq!(["deleted/result", "kept/result"].map(|path| holds(&cache, path)), [false, true]);
    }
}
