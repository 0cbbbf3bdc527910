//! Writing a file so that it is whole or absent.

use std::path::Path;

use anyhow::{Context, Result, ensure};

/// A file that gets its name once it is complete and on disk, and never replaces another.
pub struct Draft<'a> {
    file: tempfile::NamedTempFile,
    destination: &'a Path,
}

impl<'a> Draft<'a> {
    pub fn beside(destination: &'a Path) -> Result<Self> {
        ensure!(
            !destination.exists(),
            "the file already exists: choose another name"
        );
        let absolute = std::path::absolute(destination)?;
        let folder = absolute.parent().context("it is not the name of a file")?;
        let file = tempfile::Builder::new()
            .prefix(".trueorbit-")
            .make_in(folder, super::private::create_new)?;
        Ok(Self { file, destination })
    }

    pub fn path(&self) -> &Path {
        self.file.path()
    }

    pub fn file(&self) -> &std::fs::File {
        self.file.as_file()
    }

    pub fn publish(self) -> Result<()> {
        self.file().sync_all()?;
        let folder = self.path().with_file_name("");
        self.file.persist_noclobber(self.destination)?;
        // The name is on disk only once its folder is. Not every system can sync one.
        let _ = std::fs::File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }
}
