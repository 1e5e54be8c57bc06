//! The settings that `aws configure` writes.

use super::{Variables, first_of};
use std::{collections::HashMap, path::PathBuf};

pub(super) struct Profile(HashMap<String, String>);

impl Profile {
    /// A file that is missing has no settings.
    pub fn read(variables: Variables) -> Self {
        let name = variables("AWS_PROFILE").unwrap_or("default".into());
        let folder = first_of(variables, "HOME USERPROFILE").map(|home| PathBuf::from(home).join(".aws"));
        let mut profile = Self(HashMap::new());
        for (variable, file) in [("AWS_CONFIG_FILE", "config"), ("AWS_SHARED_CREDENTIALS_FILE", "credentials")] {
            let path = variables(variable).map(PathBuf::from).or_else(|| Some(folder.as_ref()?.join(file)));
            if let Some(Ok(content)) = path.map(std::fs::read_to_string) {
                profile.add_section(&content, &name);
            }
        }
        profile
    }

    pub fn get(&self, key: &str) -> Option<String> {
        self.0.get(key).cloned()
    }

    fn add_section(&mut self, content: &str, name: &str) {
        let mut is_inside = false;
        for line in content.lines().map(str::trim) {
            if let Some(heading) = line.strip_prefix('[') {
                let heading = heading.split(']').next().unwrap_or_default().trim();
                is_inside = heading.strip_prefix("profile ").unwrap_or(heading).trim() == name;
            } else if is_inside && let Some((key, value)) = line.split_once('=') {
                self.0.insert(key.trim().to_lowercase(), value.trim().into());
            }
        }
    }
}
