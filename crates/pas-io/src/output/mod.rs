//! Files that appear whole or not at all.

mod destination;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Error;
use destination::{Destination, inherit, overwrite};

/// A file that is written but not yet under its name. Dropping it leaves the old file as it was.
///
/// Stage every file of a result and then commit them, and a full disk replaces none of them.
#[derive(Debug)]
pub struct StagedFile {
    path: PathBuf,
    stage: Stage,
    synced: bool,
}

#[derive(Debug)]
enum Stage {
    /// A hidden file in the folder of `target`, which is the path with its links followed.
    Beside { file: NamedTempFile, target: PathBuf },
    /// A file that has hard links, another owner or a read-only folder is written over on commit.
    InPlace(File, Vec<u8>),
    /// An open descriptor, or else a device or a pipe, gets the content on commit.
    Stream(Option<File>, Vec<u8>),
}

impl StagedFile {
    /// Writes `content` beside `path`.
    pub fn new(path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<Self, Error> {
        let path = path.as_ref();
        let stage = stage(path, content.as_ref()).map_err(|source| failure(path, source))?;
        Ok(Self { path: path.to_owned(), stage, synced: false })
    }

    /// Waits until the content is on the disk, so that a power cut cannot leave an empty file.
    pub fn synced(self) -> Result<Self, Error> {
        if let Stage::Beside { file, .. } = &self.stage {
            file.as_file().sync_all().map_err(|source| failure(&self.path, source))?;
        }
        Ok(Self { synced: true, ..self })
    }

    /// Gives the file its name, in one step wherever the old file can be replaced.
    pub fn commit(self) -> Result<(), Error> {
        let open = || File::options().write(true).open(&self.path);
        let write_over = |mut file: File, content: &[u8]| {
            overwrite(&mut file, content)?;
            if self.synced { file.sync_all() } else { Ok(()) }
        };
        let outcome = match self.stage {
            Stage::Beside { file, target } => file.persist(target).map(drop).or_else(|failed| {
                // A file that is mounted, as a container's often is, refuses the rename.
                write_over(open().map_err(|_| failed.error)?, &fs::read(failed.file.path())?)
            }),
            Stage::InPlace(file, content) => write_over(file, &content),
            Stage::Stream(file, content) => {
                file.map_or_else(open, Ok).and_then(|mut file| file.write_all(&content))
            }
        };
        outcome.map_err(|source| failure(&self.path, source))
    }
}

/// Replaces the file at `path` in one step, or leaves it as it was.
pub fn write_file(path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<(), Error> {
    StagedFile::new(path, content)?.commit()
}

/// The path that writing to `path` would give a file, with every link followed, even one that dangles.
#[doc(hidden)]
pub fn written_path(path: &Path) -> Option<PathBuf> {
    if let Ok(Destination::Name(target)) = Destination::of(path) { Some(target) } else { None }
}

fn failure(path: &Path, source: io::Error) -> Error {
    Error::Write { file: path.display().to_string(), source }
}

fn stage(path: &Path, content: &[u8]) -> io::Result<Stage> {
    let target = match Destination::of(path)? {
        Destination::Open(file) => return Ok(Stage::Stream(Some(file), content.to_vec())),
        Destination::Name(target) => target,
    };
    let mut file = match fs::metadata(&target) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => hidden_beside(&target)?,
        Err(error) => return Err(error),
        Ok(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Ok(old) if !old.is_file() => return Ok(Stage::Stream(None, content.to_vec())),
        Ok(old) if old.permissions().readonly() => {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        Ok(old) => match hidden_beside(&target).and_then(|new| inherit(new.as_file(), &old).map(|()| new)) {
            Ok(new) => new,
            Err(_) => return Ok(Stage::InPlace(File::options().write(true).open(target)?, content.to_vec())),
        },
    };
    file.as_file_mut().write_all(content)?;
    Ok(Stage::Beside { file, target })
}

fn hidden_beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = target.parent().ok_or(io::ErrorKind::InvalidFilename)?;
    // Opened here so that the file gets the user's usual permissions, not those of a secret.
    tempfile::Builder::new().prefix(".pas-").make_in(folder, |name| File::create_new(name))
}
