//! A `--rtl` folder: someone's copy of rtl/, flat or with a folder for each core.

use std::path::Path;

use super::{FileSet, stem};
use system::error::{FileContext, Result, refuse};

const EXTENSIONS: [&str; 4] = [".sv", ".v", ".svh", ".vh"];

impl FileSet {
    /// The Verilog in `folder` and the folders directly inside it, which must define `top`.
    pub fn from_rtl_folder(folder: &Path, top: &str) -> Result<Self> {
        let mut set = Self::default();
        set.read_folder(folder, "rtl")?;
        // A flat folder may have anything beside it, such as benches or an old copy.
        let nested = ["prim", "common"].iter().any(|shared| folder.join(shared).is_dir());
        for name in names_in(folder)?.iter().filter(|name| nested && folder.join(name).is_dir()) {
            set.read_folder(&folder.join(name), &format!("rtl/{name}"))?;
        }
        if !set.defined().contains(top) {
            refuse!(
                "{} has no {top}.sv: --rtl takes a folder laid out like rtl/",
                folder.display()
            );
        }
        Ok(set)
    }

    fn read_folder(&mut self, folder: &Path, place: &str) -> Result<()> {
        for name in names_in(folder)? {
            if !EXTENSIONS.iter().any(|end| name.ends_with(end)) {
                continue;
            }
            let (path, inside) = (folder.join(&name), format!("{place}/{name}"));
            let shown = path.display();
            // The names go into file lists and tool scripts.
            if !inside.chars().all(|c| c.is_ascii_alphanumeric() || "_-./".contains(c)) {
                refuse!("{shown}: rename it with only letters, digits, '_', '-' and '.'");
            }
            let contents = std::fs::read(&path).for_user_file("read", &path)?;
            self.origins.insert(inside.clone(), path.canonicalize().for_user_file("read", &path)?);
            if name.ends_with("vh") {
                self.insert(&inside, contents);
            } else if let Some(copy) = self.units.iter().find(|unit| stem(unit) == stem(&name)) {
                refuse!("{shown} is also there as {copy}: remove the one that is out of date");
            } else {
                self.push_by_name(&inside, contents);
            }
        }
        Ok(())
    }
}

/// Sorted, and without hidden files.
fn names_in(folder: &Path) -> Result<Vec<String>> {
    let entries = std::fs::read_dir(folder).for_user_file("read the --rtl folder", folder)?;
    let names = entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned());
    let mut names: Vec<String> = names.filter(|name| !name.starts_with('.')).collect();
    names.sort();
    Ok(names)
}
