//! Files that appear whole or not at all.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Error;

/// A file that is written but not yet under its name. Dropping it leaves the old file as it was.
///
/// Stage every file of a result and then commit them, and a full disk replaces none of them.
#[derive(Debug)]
pub struct StagedFile {
    path: PathBuf,
    stage: Stage,
}

#[derive(Debug)]
enum Stage {
    /// A hidden file in the folder of `target`, which is the path with its links followed.
    Beside { file: NamedTempFile, target: PathBuf },
    /// A device or a pipe cannot be replaced, so it gets the content on commit.
    Stream(Vec<u8>),
}

impl StagedFile {
    /// Writes `content` beside `path`.
    pub fn new(path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<Self, Error> {
        let path = path.as_ref();
        let stage = stage(path, content.as_ref()).map_err(|source| failure(path, source))?;
        Ok(Self { path: path.to_owned(), stage })
    }

    /// Waits until the content is on the disk, so that a power cut cannot leave an empty file.
    pub fn synced(self) -> Result<Self, Error> {
        if let Stage::Beside { file, .. } = &self.stage {
            file.as_file().sync_all().map_err(|source| failure(&self.path, source))?;
        }
        Ok(self)
    }

    /// Gives the file its name, in one step.
    pub fn commit(self) -> Result<(), Error> {
        let outcome = match self.stage {
            Stage::Beside { file, target } => file.persist(target).map(drop).map_err(|failed| failed.error),
            Stage::Stream(content) => {
                OpenOptions::new().write(true).open(&self.path).and_then(|mut file| file.write_all(&content))
            }
        };
        outcome.map_err(|source| failure(&self.path, source))
    }
}

/// Replaces the file at `path` in one step, or leaves it as it was.
pub fn write_file(path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<(), Error> {
    StagedFile::new(path, content)?.commit()
}

fn failure(path: &Path, source: io::Error) -> Error {
    Error::Write { file: path.display().to_string(), source }
}

fn stage(path: &Path, content: &[u8]) -> io::Result<Stage> {
    let existing = fs::metadata(path).ok();
    let target = match &existing {
        Some(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(old) if !old.is_file() => return Ok(Stage::Stream(content.to_vec())),
        Some(old) if old.permissions().readonly() => {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        Some(_) => fs::canonicalize(path)?,
        None => std::path::absolute(path)?,
    };
    let folder = target.parent().ok_or(io::ErrorKind::InvalidFilename)?;
    // Opened here so that the file gets the user's usual permissions, not those of a secret.
    let create = |name: &Path| OpenOptions::new().write(true).create_new(true).open(name);
    let mut file = tempfile::Builder::new().prefix(".pas-").make_in(folder, create)?;
    if let Some(old) = existing {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file_mut().write_all(content)?;
    Ok(Stage::Beside { file, target })
}
