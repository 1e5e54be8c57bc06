//! The fonts of a chart's picture: those that are built in, and the system's for the letters that these lack.

use resvg::usvg::{self, FontData, FontKey};
use std::{
    path::{Path, PathBuf},
    sync::OnceLock,
};

const REGULAR: FontKey = FontKey(0);
const BOLD: FontKey = FontKey(1);
const FIRST_SYSTEM_KEY: u64 = 2;
const SYSTEM_FOLDERS: [&str; 4] =
    ["/usr/share/fonts", "/usr/local/share/fonts", "/System/Library/Fonts", r"C:\Windows\Fonts"];
const DEEPEST_FOLDER: usize = 4;
/// How the files start that have the scripts which DejaVu lacks, the best first.
const FALLBACK_FILES: [&str; 12] = [
    "NotoSansCJK-Regular.",
    "SourceHanSans-Regular.",
    "wqy-microhei.",
    "wqy-zenhei.",
    "DroidSansFallback",
    "Arial Unicode.",
    "Hiragino Sans GB.",
    "AppleSDGothicNeo.",
    "msyh.",
    "malgun.",
    "NotoSansThai-Regular.",
    "NotoSansDevanagari-Regular.",
];

/// The system's folders are read only once a letter is missing.
#[derive(Default)]
pub(super) struct Fonts {
    system_files: OnceLock<Vec<PathBuf>>,
}

impl Fonts {
    fn system_files(&self) -> &[PathBuf] {
        self.system_files.get_or_init(|| {
            let mut folders: Vec<PathBuf> = SYSTEM_FOLDERS.iter().map(PathBuf::from).collect();
            folders.extend(dirs::font_dir());
            fallback_files_in(&folders)
        })
    }
}

impl usvg::FontResolver for Fonts {
    fn select_font(&self, font: &usvg::Font) -> Option<FontKey> {
        Some(if font.weight() >= 600 { BOLD } else { REGULAR })
    }

    fn select_fallback(&self, _: char, _: &usvg::Font, tried: &[FontKey]) -> Option<FontKey> {
        let system_keys = (FIRST_SYSTEM_KEY..).take(self.system_files().len()).map(FontKey);
        std::iter::once(REGULAR).chain(system_keys).find(|key| !tried.contains(key))
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        let Some(position) = key.0.checked_sub(FIRST_SYSTEM_KEY) else {
            let file = if key == BOLD { dejavu::sans_condensed::bold() } else { dejavu::sans_condensed::regular() };
            return Some(FontData::new(file, 0));
        };
        let path = self.system_files().get(usize::try_from(position).ok()?)?;
        Some(FontData::new(std::fs::read(path).ok()?, 0))
    }
}

fn fallback_files_in(folders: &[PathBuf]) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for folder in folders {
        add_paths(folder, DEEPEST_FOLDER, &mut paths);
    }
    let starting_with = |start: &str| {
        let is_named = |path: &&PathBuf| path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(start));
        paths.iter().find(is_named).cloned()
    };
    FALLBACK_FILES.into_iter().filter_map(starting_with).collect()
}

fn add_paths(folder: &Path, depth: usize, paths: &mut Vec<PathBuf>) {
    let Ok(entries) = std::fs::read_dir(folder) else { return };
    for path in entries.flatten().map(|entry| entry.path()) {
        if path.is_file() {
            paths.push(path);
        } else if depth > 0 {
            add_paths(&path, depth - 1, paths);
        }
    }
}

/// Whether some letter is drawn as an empty box.
pub(super) fn lacks_letters(group: &usvg::Group) -> bool {
    group.children().iter().any(|node| match node {
        usvg::Node::Group(inner) => lacks_letters(inner),
        usvg::Node::Text(text) => {
            text.layouted().iter().flat_map(|span| &span.positioned_glyphs).any(|glyph| glyph.id.0 == 0)
        }
        usvg::Node::Path(_) | usvg::Node::Image(_) => false,
    })
}

#[cfg(test)]
mod tests {
    use super::fallback_files_in;

    #[test]
    fn known_fonts_are_found_in_subfolders_the_best_first() {
        let folder = tempfile::tempdir().unwrap();
        let inner = folder.path().join("opentype/noto");
        std::fs::create_dir_all(&inner).unwrap();
        for name in ["wqy-zenhei.ttc", "Other.ttf", "NotoSansCJK-Regular.ttc"] {
            std::fs::write(inner.join(name), "").unwrap();
        }
        let found = fallback_files_in(&[folder.path().join("missing"), folder.path().into()]);
        assert_eq!(found, [inner.join("NotoSansCJK-Regular.ttc"), inner.join("wqy-zenhei.ttc")]);
    }
}
